use super::*;
use crate::{
    controls::Pointer,
    test_host::{Memory, plain},
    tools::Brush,
};
use WindowCommand::{Attend, Close};
use glam::{DVec2, dvec3};
use orogen::{Observer, Op, Style};
use std::time::{Duration, Instant};

const SIZE: [u32; 2] = [400, 300];

struct Session {
    gpu: Gpu,
    memory: Memory,
    state: State,
}

impl Session {
    fn new() -> Self {
        let (gpu, memory) = (Gpu::new().unwrap(), Memory::default());
        Self { state: memory.start(&gpu, plain(), Options::default()), gpu, memory }
    }

    fn act(&mut self, action: Action) -> Vec<WindowCommand> {
        self.state.perform([action])
    }

    fn frame(&mut self, controls: Controls) {
        self.state.poll();
        self.state.advance(&controls, SIZE, 0.05, 0.05);
        let observer = Observer::collision_only(self.state.player().camera().position);
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let update = Update { observer, seconds: 1.0, chunks: 64, memory_budget: 0 };
        self.state.stream(&mut encoder, update).unwrap();
        self.gpu.queue.submit([encoder.finish()]);
        self.gpu.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    }

    #[track_caller]
    fn until(&mut self, is_reached: impl Fn(&State) -> bool) {
        let start = Instant::now();
        while !is_reached(&self.state) {
            assert!(start.elapsed() < Duration::from_secs(180), "{}", self.title());
            self.frame(Controls::default());
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    #[track_caller]
    fn settle(&mut self) {
        self.frame(Controls::default());
        self.until(|state| !state.document().title().contains("loading"));
    }

    fn dig(&mut self) {
        self.settle();
        self.act(Action::Pick(Some(Op::Dig)));
        self.frame(Controls { pressed: Some(Pointer::Crosshair), ..Controls::default() });
    }

    fn title(&self) -> String {
        self.state.document().title()
    }

    fn edits(&self) -> usize {
        self.state.document().terrain().history().edits().len()
    }

    /// The edits in each draft.
    fn drafts(&self) -> Vec<usize> {
        self.memory.drafts().iter().map(|path| self.saved(path).edits().len()).collect()
    }

    fn saved(&self, path: impl AsRef<Path>) -> orogen::History {
        self.memory.files().saves[path.as_ref()].history.clone()
    }

    #[track_caller]
    fn assert_says(&self, text: &str) {
        let said: Vec<&str> = self.state.notices().current().map(|notice| &*notice.text).collect();
        assert!(said.iter().any(|notice| notice.contains(text)), "{said:?}");
    }
}

#[test]
fn a_path_is_one_edit_that_grows_by_clicks_and_shows_on_the_map() {
    let mut session = Session::new();
    session.settle();
    session.act(Action::Pick(Some(Op::Add)));
    let mut brush = session.state.tools().brush().clone();
    (brush.shape, brush.material) = (crate::tools::BrushShape::Path, Some("snow".into()));
    session.act(Action::SetBrush(brush));
    let click = |session: &mut Session, x: f32| {
        let pressed = Some(Pointer::Pixel(glam::vec2(x, 150.0)));
        session.frame(Controls { pressed, ..Controls::default() });
    };
    [50.0, 200.0, 350.0].into_iter().for_each(|x| click(&mut session, x));
    session.act(Action::EndPath);
    [60.0, 340.0].into_iter().for_each(|x| click(&mut session, x));
    let history = session.state.document().terrain().history();
    let points: Vec<usize> = history.edits().iter().map(|edit| edit.points.len()).collect();
    assert_eq!((history.done(), points), (2, vec![3, 2]));

    let tile = crate::probe::MapTile { centre: DVec2::new(0.0, -8.0), span: 4.0, pixels: 2 };
    for is_white in [true, false] {
        session.act(Action::Undo);
        session.frame(Controls::default());
        let before = session.state.probe().map().map(|map| map.serial);
        session.act(Action::DrawMap(tile));
        session.until(|state| state.probe().map().map(|map| map.serial) != before);
        let pixel = session.state.probe().map().unwrap().image.pixels()[0];
        assert_eq!(pixel.b() > 120, is_white, "{pixel:?}");
    }
}

#[test]
fn what_a_dig_cuts_free_falls_to_the_ground_and_comes_back_with_an_undo() {
    use orogen::{Edit, Shape};
    let mut session = Session::new();
    // The eye looks at its pillar 3.5 m above the ground.
    let [pillar, top] = [(dvec3(1.6, 12.0, 1.6), 13.0), (dvec3(4.0, 2.0, 4.0), 19.7)]
        .map(|(size, y)| Edit::add(Shape::Box { size }, dvec3(0.0, y, -6.8)));
    session.state.document.edit(|terrain| terrain.apply(&[pillar, top]).map(|()| true)).unwrap();
    session.state.document.expect_new_land();
    session.dig();
    let height = |state: &State| state.tools().debris().placed().next().map(|it| it.position.y);
    session.until(|state| height(state).is_some());
    assert!(height(&session.state) > Some(18.0) && session.edits() == 4);
    (0..120).for_each(|_| session.frame(Controls::default()));
    let rest = height(&session.state).unwrap();
    assert!((10.0..14.0).contains(&rest), "{rest}");
    session.act(Action::Undo);
    assert!(height(&session.state).is_none() && session.edits() == 2);
}

#[test]
fn the_wheel_and_the_keys_set_the_brush_the_flight_and_the_panel() {
    let mut session = Session::new();
    let state = &mut session.state;
    state.perform([Action::Scroll(1.0), Action::Pick(Some(Op::Add)), Action::Scroll(-1.0)]);
    assert_eq!(state.player().handling().flight_speed, 25.0 * 1.3);
    assert!((state.tools().brush().radius - 3.0 / 1.15).abs() < 1e-9);
    assert!(state.layout().shows(Page::Brush));

    // The panel's copy of the brush is from before the click that picked another.
    let mut stale: Brush = state.tools().brush().clone();
    stale.blend = 0.5;
    state.perform([Action::Pick(Some(Op::Dig)), Action::SetBrush(stale), Action::TurnBrush(-15.0)]);
    let brush = state.tools().brush();
    assert_eq!((brush.op, brush.blend, brush.turn), (Some(Op::Dig), 0.5, 345.0));

    state.perform([Action::TogglePanel, Action::ToggleHelp, Action::ToggleHeadlamp]);
    assert!(state.layout().shows(Page::Keys) && state.scene(SIZE).conditions.headlamp);
    for &view in DebugView::ALL.iter().skip(1).chain([&DebugView::Off]) {
        state.perform([Action::NextDebugView]);
        assert_eq!(state.scene(SIZE).debug, view);
    }
    assert_eq!(state.perform([Action::Quit]), [Close]);
}

#[test]
fn edits_go_to_a_draft_then_to_a_save_whose_world_stays() {
    let mut session = Session::new();
    session.act(Action::Undo);
    session.assert_says("Nothing to undo");
    session.dig();
    session.until(|state| state.document().draft_path().is_some());
    assert_eq!((session.title(), session.drafts()), ("hills, unsaved".into(), vec![1]));

    assert_eq!(session.act(Action::Save), [Attend]);
    assert_eq!(session.state.layout().question, Some(Question::SaveAs));
    session.state.perform([Action::CloseDialog, Action::SaveAs("a.orogen".into())]);
    assert_eq!((session.title(), session.drafts()), ("a.orogen, 1 stroke".into(), vec![]));
    session.state.perform([Action::Undo, Action::Save]);
    assert_eq!(session.saved("a.orogen").done(), 0);

    session.state.perform([Action::Redo, Action::Tune(vec![("params.amplitude".into(), 5.0)])]);
    session.assert_says("cannot be changed");
    session.act(Action::Open("a.orogen".into()));
    session.assert_says("open already");
    session.act(Action::ChangeCopy);
    assert_eq!((session.edits(), session.saved("a.orogen").done()), (0, 1));

    let bag = ("bag".to_owned(), b"3 ore".to_vec());
    session.memory.files().saves.get_mut(Path::new("a.orogen")).unwrap().data.extend([bag]);
    session.act(Action::Open("a.orogen".into()));
    session.settle();
    assert_eq!(session.title(), "a.orogen, 1 stroke");
    session.act(Action::SaveAs("b.orogen".into()));
    assert_eq!(session.memory.files().saves[Path::new("b.orogen")].data["bag"], b"3 ore");
    assert_eq!(session.state.player().camera().position, dvec3(0.0, 22.0, 0.0));
}

#[test]
fn quitting_asks_once_and_never_follows_a_failure_to_save() {
    let mut session = Session::new();
    session.memory.files().is_full = true;
    session.dig();
    session.until(|state| state.document().save_failure().is_some());
    assert_eq!(session.act(Action::Quit), [Attend]);
    assert_eq!(session.state.layout().question, Some(Question::Quit));
    assert_eq!(session.act(Action::Quit), [Attend]);
    assert_eq!(session.state.layout().question, Some(Question::QuitUnsaved));
    let answer = [Action::CloseDialog, Action::SaveAs("a.orogen".into()), Action::Quit];
    assert_eq!(session.state.perform(answer), []);
    session.assert_says("the storage is full");

    session.memory.files().is_full = false;
    assert_eq!(session.act(Action::QuitKeepingDraft), [Close]);
    assert_eq!(session.drafts(), [1]);
    assert_eq!(session.act(Action::QuitDiscarding), [Close]);
    session.state.close().unwrap();
    assert!(session.memory.files().saves.is_empty());
}

#[test]
fn edits_follow_a_reload_outlast_a_mistake_and_stay_behind_at_another_seed() {
    let mut session = Session::new();
    let amplitude = |session: &Session| {
        let params = session.state.document().world().params();
        params.iter().find(|param| param.key == "params.amplitude").unwrap().value
    };
    session.dig();
    session.act(Action::Tune(vec![("params.amplitude".into(), 1.0)]));
    session.memory.change_recipe(Err("a typo"));
    session.settle();
    assert_eq!((session.title(), amplitude(&session)), ("hills, unsaved, mistake".into(), 1.0));
    session.memory.change_recipe(Ok(plain().with_number("params.amplitude", 2.0).unwrap()));
    session.settle();
    assert_eq!((session.title(), amplitude(&session)), ("hills, unsaved".into(), 2.0));

    session.act(Action::Open("missing.orogen".into()));
    session.assert_says("there is no missing.orogen");
    session.act(Action::Reseed("granite".into()));
    session.settle();
    assert_eq!((session.edits(), session.drafts()), (0, vec![1]));

    // What was chosen in the window holds across reloads.
    session.act(Action::Restyle(Style::Blocks));
    session.settle();
    session.memory.change_recipe(Ok(plain()));
    session.settle();
    let world = session.state.document().world();
    assert_eq!((world.seed(), world.style()), ("granite".into(), Style::Blocks));
    assert_eq!(amplitude(&session), 0.0);
}

#[test]
fn a_flyer_travels_at_their_height_and_a_walker_lands() {
    let mut session = Session::new();
    session.until(|state| state.probe().here().is_some());
    let eye = |state: &State| state.player().camera().position;
    session.act(Action::Travel(Destination::Ground(DVec2::new(500.0, 0.0))));
    session.until(|state| eye(state).x == 500.0);
    assert!((eye(&session.state).y - 22.0).abs() < 0.1);

    let far = Destination::Ground(DVec2::new(0.0, -9e3));
    session.state.perform([Action::ToggleWalking, Action::Travel(far)]);
    let stands = |state: &State| state.player().stance() == Some(crate::player::Stance::Standing);
    session.until(|state| eye(state).z < -8e3 && stands(state));
    assert!(eye(&session.state).distance(dvec3(0.0, 11.73, -9e3)) < 0.1);
}
