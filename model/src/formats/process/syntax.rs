//! Terms of the algebra, each stored once.

use std::fmt::Write;
use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::formats::hml::Variable;
use crate::formats::hml::definitions::Resolved;
use crate::formats::hml::translate::LONGEST_NAME;
use crate::{ActionId, Id};

/// A term of a [`Program`]. It doubles as the variable of the term's equation.
pub(super) type ProcessId = Variable;

/// A set of actions on which `||` synchronises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct SyncId(usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Process {
    Nil,
    CoNil,
    Named(Variable),
    Prefix(ActionId, ProcessId),
    Optional(ProcessId),
    Required(ProcessId),
    And(Box<[ProcessId]>),
    Or(Box<[ProcessId]>),
    Parallel(SyncId, [ProcessId; 2]),
}

impl Process {
    /// The direct subterms.
    pub fn operands(&self) -> &[ProcessId] {
        match self {
            Self::Nil | Self::CoNil | Self::Named(_) => &[],
            Self::Prefix(_, inner) | Self::Optional(inner) | Self::Required(inner) => std::slice::from_ref(inner),
            Self::And(operands) | Self::Or(operands) => operands,
            Self::Parallel(_, operands) => operands,
        }
    }
}

#[derive(Default)]
pub(super) struct Processes {
    terms: IndexSet<Process, FxBuildHasher>,
    sync_sets: IndexSet<Vec<ActionId>, FxBuildHasher>,
}

impl Processes {
    pub fn intern(&mut self, process: Process) -> ProcessId {
        ProcessId::new(self.terms.insert_full(process).0)
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub fn sync_set(&mut self, mut actions: Vec<ActionId>) -> SyncId {
        actions.sort_unstable();
        actions.dedup();
        SyncId(self.sync_sets.insert_full(actions).0)
    }

    pub fn is_joint(&self, sync: SyncId, action: ActionId) -> bool {
        self.sync_sets[sync.0].binary_search(&action).is_ok()
    }
}

impl Index<ProcessId> for Processes {
    type Output = Process;

    fn index(&self, id: ProcessId) -> &Process {
        &self.terms[id.index()]
    }
}

/// A file of definitions.
pub(super) struct Program {
    pub processes: Processes,
    pub file: Resolved<ProcessId>,
}

impl Program {
    /// A name for the state of a term: its text, without synchronisation sets, if that is short.
    pub fn name(&self, id: ProcessId) -> String {
        let mut text = String::new();
        let is_short = self.spell(id, 0, LONGEST_NAME, &mut text).is_some() && text.len() <= LONGEST_NAME;
        if is_short || matches!(self.processes[id], Process::Named(_)) { text } else { format!("p{}", id.index()) }
    }

    /// Appends a term, in parentheses if `context` binds tighter. Gives up once the text is too long.
    fn spell(&self, id: ProcessId, context: u8, depth_left: usize, text: &mut String) -> Option<()> {
        let depth_left = depth_left.checked_sub(1).filter(|_| text.len() <= LONGEST_NAME)?;
        let process = &self.processes[id];
        let (head, separator, binding) = match *process {
            Process::Nil => ("nil", "", 4),
            Process::CoNil => ("conil", "", 4),
            Process::Named(name) => (&self.file.names[name], "", 4),
            Process::Prefix(action, _) => write!(text, "{}", &self.file.actions[action]).map(|()| (".", "", 4)).ok()?,
            Process::Optional(_) => ("?", "", 4),
            Process::Required(_) => ("!", "", 4),
            Process::And(_) => ("", "&", 3),
            Process::Or(_) => ("", "|", 2),
            Process::Parallel(..) => ("", "||", 1),
        };
        let [open, close] = if context > binding { ["(", ")"] } else { [head, ""] };
        text.push_str(open);
        for (index, &operand) in process.operands().iter().enumerate() {
            text.push_str(if index == 0 { "" } else { separator });
            self.spell(operand, binding, depth_left, text)?;
        }
        text.push_str(close);
        Some(())
    }
}
