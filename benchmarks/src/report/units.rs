//! Figures as people read them.

/// Three significant digits, or the whole part if that is longer; never more than three decimals.
pub(super) fn figure(value: f64) -> String {
    let decimals = [100.0, 10.0, 1.0].iter().position(|&bound| value >= bound).unwrap_or(3);
    format!("{value:.decimals$}")
}

pub(super) fn seconds(seconds: f64) -> String {
    format!("{} s", figure(seconds))
}

pub(super) fn bytes(bytes: u64) -> String {
    let mebibytes = bytes as f64 / f64::from(1 << 20);
    if mebibytes < 1024.0 { format!("{mebibytes:.0} MiB") } else { format!("{:.1} GiB", mebibytes / 1024.0) }
}
