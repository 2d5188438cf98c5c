//! Parts of a specification that are probably mistakes.
//!
//! ```
//! use maymust::lint::{Fault, lint};
//!
//! let spec: maymust::Spec = "params p; state s { may go -> s; require go <-> p }".parse()?;
//! let findings = lint(&spec, &maymust::Limits::default())?;
//! assert_eq!(findings.all[0].fault, Fault::HiddenDeadlock);
//! assert_eq!(findings.valuation(&findings.all[0]), Some(&[false][..]));
//! # Ok::<(), maymust::Error>(())
//! ```

pub use maymust_analysis::lint::{Fault, Finding, Findings, lint};
