//! What the keys and the panel can ask for.

use super::survey::Goal;
use orogen::{Op, Style};
use std::path::PathBuf;
use winit::keyboard::{KeyCode, ModifiersState};

#[derive(Clone, Debug)]
pub enum Action {
    ToggleWalking,
    ToggleCapture,
    /// Frees the mouse, or else puts the brush down.
    Escape,
    Travel(Goal),
    /// In notches of the wheel: the brush's size, or with no brush the speed of flight.
    Scroll(f64),
    Pick(Option<Op>),
    NextShape,
    TurnBrush(f64),
    Undo,
    Redo,
    /// Gives keys of the recipe other values.
    Tune(Vec<(String, f64)>),
    Reseed(String),
    Restyle(Style),
    /// Closes the save, and goes on with its world and none of its edits.
    Branch,
    /// A preset's name or a file.
    Open(PathBuf),
    Ask(Question),
    Save,
    SaveAs(PathBuf),
    SaveRecipe(PathBuf),
    TogglePanel,
    ToggleHelp,
    ToggleHeadlamp,
    ToggleFullScreen,
    NextDebugView,
    Screenshot,
    RestartDevice,
    Quit,
    QuitKeepingDraft,
    QuitDiscarding,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Question {
    Open,
    SaveAs,
    SaveRecipe,
    /// What to do with edits that are in no save.
    Quit,
    /// Whether to quit though saving has failed.
    QuitUnsaved,
}

/// The brushes, in the order of their keys from 1.
pub const BRUSHES: [(Op, &str); 5] = [
    (Op::Dig, "Dig"),
    (Op::Add, "Add"),
    (Op::Paint, "Paint"),
    (Op::Smooth, "Smooth"),
    (Op::Flatten, "Flatten"),
];

/// The help, under its headings.
pub const KEYS: &[(&str, &[(&str, &str)])] = &[
    (
        "Moving",
        &[
            ("W A S D", "Move; Shift hurries"),
            ("Space or E", "Up, or jump"),
            ("Q", "Down, or dive"),
            ("Right drag, arrows", "Look round"),
            ("Click, Tab", "Capture the mouse"),
            ("Esc", "Free the mouse"),
            ("Wheel", "Speed of flight"),
            ("F", "Walk or fly"),
            ("Home", "Back to the start"),
        ],
    ),
    (
        "Brushes",
        &[
            ("1 to 5", "Pick a brush"),
            ("0, Esc", "Put it down"),
            ("Left drag", "Use it"),
            ("Wheel, [ ]", "Size"),
            ("B", "Next shape"),
            ("R, Shift R", "Turn it"),
            ("Ctrl Z, Ctrl Y", "Undo, redo"),
        ],
    ),
    (
        "Window",
        &[
            ("H", "Hide the panel"),
            ("L", "Headlamp"),
            ("F1", "These keys"),
            ("F2 or F12", "Screenshot"),
            ("F3", "Next debug view"),
            ("F11", "Full screen"),
            ("Ctrl O, Ctrl S", "Open, save"),
            ("Ctrl Shift S", "Save as"),
            ("Ctrl Shift R", "Restart the GPU"),
            ("Ctrl Q", "Quit"),
        ],
    ),
];

impl Action {
    /// Plain keys go by their place on the keyboard, as W, A, S and D must.
    pub fn for_key(key: KeyCode, modifiers: ModifiersState) -> Option<Self> {
        use KeyCode::*;
        let digits = [Digit1, Digit2, Digit3, Digit4, Digit5];
        Some(match key {
            KeyF => Self::ToggleWalking,
            Tab => Self::ToggleCapture,
            Escape => Self::Escape,
            Home => Self::Travel(Goal::Start),
            BracketLeft => Self::Scroll(-1.0),
            BracketRight => Self::Scroll(1.0),
            Digit0 => Self::Pick(None),
            KeyB => Self::NextShape,
            KeyR => Self::TurnBrush(if modifiers.shift_key() { -15.0 } else { 15.0 }),
            KeyH => Self::TogglePanel,
            KeyL => Self::ToggleHeadlamp,
            F1 => Self::ToggleHelp,
            F2 | F12 => Self::Screenshot,
            F3 => Self::NextDebugView,
            F11 => Self::ToggleFullScreen,
            _ => Self::Pick(Some(BRUSHES[digits.iter().position(|&digit| digit == key)?].0)),
        })
    }

    /// With Ctrl or Command, keys go by their letter, as in other programs.
    pub fn for_shortcut(letter: char, shift: bool) -> Option<Self> {
        Some(match (letter.to_ascii_lowercase(), shift) {
            ('z', false) => Self::Undo,
            ('z', true) | ('y', _) => Self::Redo,
            ('o', _) => Self::Ask(Question::Open),
            ('s', false) => Self::Save,
            ('s', true) => Self::Ask(Question::SaveAs),
            ('r', true) => Self::RestartDevice,
            ('q', _) => Self::Quit,
            _ => return None,
        })
    }

    /// Whether holding its key does it again and again.
    pub fn repeats(&self) -> bool {
        matches!(self, Self::Scroll(_) | Self::TurnBrush(_) | Self::Undo | Self::Redo)
    }
}
