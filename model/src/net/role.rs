//! The role that an action has by its name.

/// The silent action.
pub const TAU: &str = "tau";

/// What an action does for the component that has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// `a?`: the environment decides when it happens.
    Input,
    /// `a!`.
    Output,
    /// `c>` puts a message in the channel `c`.
    Put,
    /// `>c` takes one.
    Take,
    /// Any other name, `tau` among them.
    Internal,
}

impl Role {
    /// The role of `action`, and its name without the mark of that role.
    pub fn of(action: &str) -> (Self, &str) {
        let marked = [
            (Self::Take, action.strip_prefix('>')),
            (Self::Put, action.strip_suffix('>')),
            (Self::Input, action.strip_suffix('?')),
            (Self::Output, action.strip_suffix('!')),
        ];
        let found = marked.into_iter().find_map(|(role, stem)| Some((role, stem.filter(|stem| !stem.is_empty())?)));
        found.unwrap_or((Self::Internal, action))
    }

    /// What stands before and after the name.
    pub fn marks(self) -> [&'static str; 2] {
        match self {
            Self::Input => ["", "?"],
            Self::Output => ["", "!"],
            Self::Put => ["", ">"],
            Self::Take => [">", ""],
            Self::Internal => ["", ""],
        }
    }

    /// The action with this role and the name `stem`.
    pub fn action(self, stem: &str) -> String {
        self.marks().join(stem)
    }
}

/// The channel that `action` puts a message in or takes one from.
pub fn channel_of(action: &str) -> Option<&str> {
    match Role::of(action) {
        (Role::Put | Role::Take, channel) => Some(channel),
        _ => None,
    }
}
