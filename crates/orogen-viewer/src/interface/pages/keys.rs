//! The page of keys.

use crate::{
    input::KEYS,
    interface::style::{FAINT, section},
};
use egui::{RichText, Ui};

pub fn show(ui: &mut Ui) {
    ui.spacing_mut().item_spacing.y = 3.0;
    for (heading, keys) in KEYS {
        section(ui, heading);
        for (key, purpose) in *keys {
            ui.columns_const(|[left, right]| {
                left.label(*key);
                right.label(RichText::new(*purpose).color(FAINT));
            });
        }
    }
}
