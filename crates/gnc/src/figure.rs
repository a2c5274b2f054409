//! Numbers in the planners' refusals.

/// With so many decimals, or with an exponent where those would show nothing or run on.
pub(crate) fn figure(value: &f64, decimals: usize) -> String {
    let is_plain = *value == 0.0 || (1e-3..1e7).contains(&value.abs());
    if is_plain { format!("{value:.decimals$}") } else { format!("{value:.decimals$e}") }
}
