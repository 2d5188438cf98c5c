//! Families of `temporal` problems.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
