//! A display of the test's own, and the viewer's window on it.

use glam::DVec3;
use image::RgbImage;
use std::{
    fs::{self, File},
    io::{BufRead, BufReader},
    path::PathBuf,
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

/// Long enough for a machine that is busy with much else. A test that passes never waits for it.
const PATIENCE: Duration = Duration::from_secs(180);

/// A process that ends with the test, however that ends.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Desktop {
    server: Running,
    display: String,
    folder: tempfile::TempDir,
}

pub struct Window<'a> {
    desktop: &'a Desktop,
    viewer: Running,
    id: String,
}

/// What the screenshot key wrote and printed.
pub struct Shot {
    pub picture: RgbImage,
    pub at: DVec3,
    pub yaw: f64,
    pub flags: String,
}

impl Desktop {
    pub fn new() -> Self {
        let mut server = Command::new("Xvfb")
            .args([
                "-displayfd",
                "1",
                "-screen",
                "0",
                "1400x1000x24",
                "-nolisten",
                "tcp",
                "-noreset",
            ])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .map(Running)
            .expect("the viewer's tests need Xvfb");
        let mut number = String::new();
        BufReader::new(server.0.stdout.take().unwrap()).read_line(&mut number).unwrap();
        assert!(!number.is_empty(), "Xvfb did not start");
        Self {
            server,
            display: format!(":{}", number.trim()),
            folder: tempfile::tempdir().unwrap(),
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(self.folder.path());
        command.env("DISPLAY", &self.display).env("XDG_DATA_HOME", self.path("data"));
        command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
        command.env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        command.env("WINIT_X11_SCALE_FACTOR", "1");
        command
    }

    pub fn orogen(&self, arguments: &str) -> Command {
        self.command(env!("CARGO_BIN_EXE_orogen"), arguments)
    }

    fn xdotool(&self, arguments: &str) -> Option<String> {
        let output = self.command("xdotool", arguments).output();
        let output = output.expect("the viewer's tests need xdotool");
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().into())
    }

    /// Starts a viewer, and waits until its world has loaded.
    pub fn open(&self, command: &mut Command) -> Window<'_> {
        let log = |name| File::create(self.path(name)).unwrap();
        let viewer = command.stdout(log("stdout")).stderr(log("stderr")).spawn().unwrap();
        let mut window = Window { desktop: self, viewer: Running(viewer), id: String::new() };
        window.id =
            window.until("a window", |_| self.xdotool("search --onlyvisible --name Orogen"));
        window.send("windowfocus --sync WINDOW");
        window.await_title(|title| !title.contains("loading"));
        window
    }
}

impl Drop for Desktop {
    fn drop(&mut self) {
        // Asked nicely, it takes its socket away with it.
        if self.command("kill", &self.server.0.id().to_string()).status().is_ok() {
            let _ = self.server.0.wait();
        }
    }
}

impl Window<'_> {
    /// Runs xdotool, with `WINDOW` for this one.
    pub fn send(&self, arguments: &str) -> String {
        let answer = self.desktop.xdotool(&arguments.replace("WINDOW", &self.id));
        answer.unwrap_or_else(|| panic!("`xdotool {arguments}` failed\n{}", self.log("stderr")))
    }

    pub fn log(&self, name: &str) -> String {
        fs::read_to_string(self.desktop.path(name)).unwrap()
    }

    #[track_caller]
    pub fn until<T>(&mut self, what: &str, mut look: impl FnMut(&mut Self) -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            let has_ended = self.viewer.0.try_wait().unwrap().is_some();
            if let Some(found) = look(self) {
                return found;
            }
            assert!(!has_ended, "the viewer ended before {what}\n{}", self.log("stderr"));
            assert!(
                start.elapsed() < PATIENCE,
                "gave up waiting for {what}\n{}",
                self.log("stderr")
            );
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    #[track_caller]
    pub fn await_title(&mut self, is_right: impl Fn(&str) -> bool) {
        self.until("a title", |window| {
            is_right(&window.send("getwindowname WINDOW")).then_some(())
        });
    }

    pub fn shot(&mut self) -> Shot {
        let taken = self.log("stdout").lines().count();
        self.send("key F2");
        let line = self.until("a screenshot", |window| {
            let log = window.log("stdout");
            log.lines().nth(taken).filter(|_| log.ends_with('\n')).map(str::to_owned)
        });
        let (path, flags) = line.split_once(": ").unwrap();
        let numbers: Vec<f64> =
            flags.split([',', ' ']).filter_map(|part| part.parse().ok()).collect();
        let picture = image::open(path).unwrap().into_rgb8();
        Shot { picture, at: DVec3::from_slice(&numbers), yaw: numbers[3], flags: flags.into() }
    }

    #[track_caller]
    pub fn await_shot(&mut self, what: &str, is_right: impl Fn(&Shot) -> bool) -> Shot {
        self.until(what, |window| Some(window.shot()).filter(&is_right))
    }

    /// Once the camera and the picture have stopped changing.
    pub fn still_shot(&mut self) -> Shot {
        let mut last = self.shot();
        self.until("stillness", |window| {
            let before = std::mem::replace(&mut last, window.shot());
            (before.at == last.at && changed(&before.picture, &last.picture) == 0.0)
                .then_some(before)
        })
    }

    /// Waits until the window itself, with its panel, shows what is wanted.
    #[track_caller]
    pub fn await_pixels(&mut self, what: &str, is_right: impl Fn(&RgbImage) -> bool) {
        self.until(what, |window| {
            let arguments = format!("-silent -window {} -depth 8 png24:-", window.id);
            let output = window.desktop.command("import", &arguments).output();
            let png = output.expect("the viewer's tests need ImageMagick's `import`").stdout;
            is_right(&image::load_from_memory(&png).ok()?.into_rgb8()).then_some(())
        });
    }

    /// Waits for the viewer to exit well, and returns its standard error.
    pub fn await_exit(mut self) -> String {
        let status = self.until("the exit", |window| window.viewer.0.try_wait().unwrap());
        assert!(status.success(), "{status}\n{}", self.log("stderr"));
        self.log("stderr")
    }

    pub fn quit(self) -> String {
        self.send("key ctrl+q");
        self.await_exit()
    }
}

/// The share of the pixels that clearly differ.
pub fn changed(a: &RgbImage, b: &RgbImage) -> f64 {
    let differs =
        |(a, b): &(&image::Rgb<u8>, &image::Rgb<u8>)| (0..3).any(|i| a[i].abs_diff(b[i]) > 12);
    match a.dimensions() == b.dimensions() {
        true => a.pixels().zip(b.pixels()).filter(differs).count() as f64 / a.pixels().len() as f64,
        false => 1.0,
    }
}

/// How many pixels are within a little of `color`.
pub fn count(picture: &RgbImage, color: [u8; 3]) -> usize {
    picture.pixels().filter(|pixel| (0..3).all(|i| pixel[i].abs_diff(color[i]) < 6)).count()
}
