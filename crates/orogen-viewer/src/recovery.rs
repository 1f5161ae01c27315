//! Going on after the graphics device is lost.

use super::{overlay::Overlay, viewer::Viewer};
use anyhow::{Result, anyhow};
use orogen::Error;

/// A driver takes a while to come back from a reset: tries, a second apart.
const RECOVERY_TRIES: u32 = 10;

impl Viewer {
    /// Goes on with a new device. The edits are written first, in case there is none to be had.
    pub fn recover(&mut self) -> Result<()> {
        self.losses += 1;
        if let Err(error) = self.keeper.flush(&self.stage, self.player.place()) {
            self.notices.report(&error);
        }
        if self.switch.take().is_some() {
            self.survey.set_world(&self.stage.world);
            self.source.is_outdated = self.source.world.files().next().is_some();
        }
        let outcome = match self.losses {
            ..=RECOVERY_TRIES => self.reopen(),
            _ => return Err(anyhow!(Error::DeviceLost).context("a new device did not last either")),
        };
        match outcome {
            Ok(()) => self
                .notices
                .report(&anyhow!("the graphics device was lost, and has been restarted")),
            Err(error) if self.losses == RECOVERY_TRIES => {
                return Err(error.context(Error::DeviceLost));
            }
            Err(_) => {
                self.screen.gpu.device.destroy();
                std::thread::sleep(std::time::Duration::from_secs(1));
            }
        }
        self.has_paused = true;
        Ok(())
    }

    fn reopen(&mut self) -> Result<()> {
        self.screen.reopen()?;
        self.overlay = Overlay::new(&self.window, &self.screen);
        self.panel.forget_textures();
        self.overlay.splash(&self.window, &mut self.screen, "Restarting the graphics device")?;
        Ok(self.stage.move_to(&self.screen)?)
    }
}
