//! What the keys and the interface can ask for.

use crate::{
    layout::{Page, Question},
    player::Handling,
    probe::{Destination, MapTile},
    quality::QualitySettings,
    tools::Brush,
};
use orogen::{Op, Style};
use orogen_render::{Conditions, DebugView};
use std::path::PathBuf;

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    ToggleWalking,
    Travel(Destination),
    SetHandling(Handling),
    /// In notches of the wheel: the brush's size, or with no brush the speed of flight.
    Scroll(f64),

    Pick(Option<Op>),
    /// All of the brush but its operation.
    SetBrush(Brush),
    NextShape,
    TurnBrush(f64),
    EndPath,
    Undo,
    Redo,

    /// Gives keys of the recipe other values.
    Tune(Vec<(String, f64)>),
    Reseed(String),
    Restyle(Style),
    /// Closes the save, and goes on with its world and none of its edits.
    ChangeCopy,
    /// A preset's name or a file.
    Open(PathBuf),
    Save,
    SaveAs(PathBuf),
    SaveRecipe(PathBuf),

    SetConditions(Conditions),
    ToggleHeadlamp,
    SetDebugView(DebugView),
    NextDebugView,
    SetQuality(QualitySettings),
    Screenshot,

    TogglePanel,
    ToggleHelp,
    ShowPage(Page),
    DrawMap(MapTile),
    Ask(Question),
    CloseDialog,

    Window(WindowCommand),
    Quit,
    QuitKeepingDraft,
    QuitDiscarding,
}

/// What actions leave for the window to do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WindowCommand {
    ToggleFullScreen,
    RestartDevice,
    /// Comes into view, and frees the mouse for a dialog.
    Attend,
    Close,
}
