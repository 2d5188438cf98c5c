//! Families of `refine` problems.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
