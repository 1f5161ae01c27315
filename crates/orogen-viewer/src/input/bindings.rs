//! Which key asks for which action.

use crate::{
    IS_WEB,
    action::{Action, WindowCommand},
    layout::Question,
    probe::Destination,
    tools::BRUSHES,
};
use winit::keyboard::{KeyCode, ModifiersState};

/// The help, under its headings.
pub const KEYS: &[(&str, &[(&str, &str)])] = &[
    (
        "Moving",
        &[
            ("W A S D", "Move; Shift sprints"),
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
            ("1 to 6", "Pick a brush"),
            ("0, Esc", "Put it down"),
            ("Left drag", "Use it"),
            ("Wheel, [ ]", "Size"),
            ("B", "Next shape"),
            ("R, Shift R", "Turn it"),
            ("Enter", "End a path"),
            ("Ctrl Z, Ctrl Y", "Undo, redo"),
        ],
    ),
    (
        "Window",
        &[
            ("H", "Hide the panel"),
            ("L", "Headlamp"),
            ("F1", "These keys"),
            (if IS_WEB { "F2" } else { "F2 or F12" }, "Screenshot"),
            ("F3", "Next debug view"),
            ("F11", "Full screen"),
            ("Ctrl O, Ctrl S", "Open, save"),
            ("Ctrl Shift S", "Save as"),
            #[cfg(not(target_family = "wasm"))]
            ("Ctrl Shift R", "Restart the GPU"),
            #[cfg(not(target_family = "wasm"))]
            ("Ctrl Q", "Quit"),
        ],
    ),
    (
        "Touch",
        &[
            ("One finger", "Look round, or brush"),
            ("Spread, pinch", "Ahead, back"),
            ("Slide two", "Sideways, up, down"),
        ],
    ),
];

/// Plain keys go by their place on the keyboard, as W, A, S and D must.
pub fn for_key(key: KeyCode, modifiers: ModifiersState) -> Option<Action> {
    use KeyCode::*;
    let digits = [Digit1, Digit2, Digit3, Digit4, Digit5, Digit6];
    Some(match key {
        // A browser has its own uses for these.
        F11 | F12 if IS_WEB => return None,
        KeyF => Action::ToggleWalking,
        Home => Action::Travel(Destination::Start),
        BracketLeft => Action::Scroll(-1.0),
        BracketRight => Action::Scroll(1.0),
        Digit0 | Escape => Action::Pick(None),
        KeyB => Action::NextShape,
        KeyR => Action::TurnBrush(if modifiers.shift_key() { -15.0 } else { 15.0 }),
        Enter | NumpadEnter => Action::EndPath,
        KeyH => Action::TogglePanel,
        KeyL => Action::ToggleHeadlamp,
        F1 => Action::ToggleHelp,
        F2 | F12 => Action::Screenshot,
        F3 => Action::NextDebugView,
        F11 => Action::Window(WindowCommand::ToggleFullScreen),
        _ => Action::Pick(Some(BRUSHES[digits.iter().position(|&digit| digit == key)?].0)),
    })
}

/// With Ctrl or Command, keys go by their letter, as in other programs.
pub fn for_shortcut(letter: char, shift: bool) -> Option<Action> {
    Some(match (letter.to_ascii_lowercase(), shift) {
        ('r' | 'q', _) if IS_WEB => return None,
        ('z', false) => Action::Undo,
        ('z', true) | ('y', _) => Action::Redo,
        ('o', _) => Action::Ask(Question::Open),
        ('s', false) => Action::Save,
        ('s', true) => Action::Ask(Question::SaveAs),
        ('r', true) => Action::Window(WindowCommand::RestartDevice),
        ('q', _) => Action::Quit,
        _ => return None,
    })
}

/// Whether holding its key does it again and again.
pub fn repeats(action: &Action) -> bool {
    matches!(action, Action::Scroll(_) | Action::TurnBrush(_) | Action::Undo | Action::Redo)
}
