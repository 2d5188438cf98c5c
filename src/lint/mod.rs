//! Parts of a specification that are probably mistakes.
