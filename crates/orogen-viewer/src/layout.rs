//! Which parts of the interface show.

#[derive(Clone, Copy, Debug, Default, Hash, PartialEq)]
pub enum Page {
    #[default]
    World,
    Sky,
    Brush,
    View,
    Stats,
    Keys,
}

/// What a dialog asks.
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

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Layout {
    pub page: Page,
    pub is_panel_hidden: bool,
    pub question: Option<Question>,
}

impl Layout {
    pub fn toggle_help(&mut self) {
        self.page = if self.shows(Page::Keys) { Page::World } else { Page::Keys };
        self.is_panel_hidden = false;
    }

    pub fn shows(&self, page: Page) -> bool {
        self.page == page && !self.is_panel_hidden
    }
}
