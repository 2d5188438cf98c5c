//! Which transitions an obligation can want present, and which absent.

use crate::{Atom, Formula, Obligation};

impl Obligation {
    /// For each of `degree` transitions, whether it occurs `[negatively, positively]`.
    ///
    /// Adding a transition that never occurs negatively keeps a set admissible, and so does removing
    /// one that never occurs positively.
    pub fn signs(&self, degree: usize) -> Vec<[bool; 2]> {
        let mut signs = vec![[false; 2]; degree];
        self.mark_signs([false, true], &mut signs);
        signs
    }

    fn mark_signs(&self, [negative, positive]: [bool; 2], signs: &mut [[bool; 2]]) {
        if let Formula::Atom(Atom::Transition(position)) = *self {
            signs[position] = [signs[position][0] || negative, signs[position][1] || positive];
        }
        for (index, operand) in self.operands().iter().enumerate() {
            let sign = match (self, index) {
                (Formula::Not(_), _) | (Formula::Implies(_), 0) => [positive, negative],
                (Formula::Xor(_) | Formula::One(_) | Formula::Iff(_), _) => [true, true],
                _ => [negative, positive],
            };
            operand.mark_signs(sign, signs);
        }
    }
}
