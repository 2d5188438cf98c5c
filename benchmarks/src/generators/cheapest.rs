//! Families of `cheapest` problems.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
