//! What actions cost to run, and which hardware they need.

use indexmap::IndexMap;

use crate::{Formula, HardwareId, Id, Names};

/// The prices of a specification.
///
/// Actions are keyed by name: pricing an action does not put it into the alphabet.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Costs {
    hardware: Names<HardwareId>,
    investments: Vec<i64>,
    /// The cost of an action per time unit.
    pub prices: IndexMap<String, i64>,
    /// The condition on the hardware under which an action is usable. Without one, it always is.
    pub needs: IndexMap<String, Formula<HardwareId>>,
}

impl Costs {
    /// Declares a piece of hardware. A name that is declared already keeps its first investment.
    pub fn add_hardware(&mut self, name: &str, investment: i64) -> HardwareId {
        let id = self.hardware.intern(name);
        self.investments.resize(self.hardware.len(), investment);
        id
    }

    /// The names of the hardware.
    pub fn hardware(&self) -> &Names<HardwareId> {
        &self.hardware
    }

    /// What a piece of hardware costs to buy.
    pub fn investment(&self, hardware: HardwareId) -> i64 {
        self.investments[hardware.index()]
    }

    /// Whether nothing is priced.
    pub fn is_empty(&self) -> bool {
        self.hardware.is_empty() && self.prices.is_empty() && self.needs.is_empty()
    }
}
