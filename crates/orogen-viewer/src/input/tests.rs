use super::*;
use crate::layout::Question;
use KeyCode::*;
use glam::Vec3;

#[test]
fn escape_frees_the_mouse_before_it_puts_the_brush_down() {
    let mut input = Input::default();
    input.press(MouseButton::Left, false);
    assert_eq!(input.pointer(), Some(Pointer::Crosshair));
    assert_eq!(input.key_down(Escape, None, false, false), None);
    assert!(!input.is_looking());
    assert_eq!(input.key_down(Escape, None, true, false), None);
    assert_eq!(input.key_down(Escape, None, false, false), Some(Action::Pick(None)));
}

#[test]
fn a_tap_moves_for_one_frame_and_only_some_keys_repeat() {
    let mut input = Input::default();
    input.key_down(KeyW, Some('w'), false, false);
    input.let_go();
    assert_eq!(input.take_controls(false).motion, Vec3::Z);
    assert_eq!(input.take_controls(false).motion, Vec3::ZERO);
    assert_eq!(input.key_down(KeyF, Some('f'), true, false), None);
    assert_eq!(input.key_down(BracketRight, None, true, false), Some(Action::Scroll(1.0)));
}

#[test]
fn shortcuts_go_by_letter_and_only_quit_gets_past_a_text_field() {
    let mut input = Input::default();
    assert_eq!(input.key_down(KeyF, Some('f'), false, true), None);
    input.modifiers = ModifiersState::CONTROL;
    // Where a French keyboard has its Z.
    assert_eq!(input.key_down(KeyW, Some('z'), false, false), Some(Action::Undo));
    assert_eq!(input.key_down(KeyO, Some('o'), false, false), Some(Action::Ask(Question::Open)));
    assert_eq!(input.key_down(KeyO, Some('o'), false, true), None);
    assert_eq!(input.key_down(KeyQ, Some('q'), false, true), Some(Action::Quit));
    assert_eq!(input.take_controls(false).motion, Vec3::ZERO);
}
