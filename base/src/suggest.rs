//! Spelling suggestions.

/// "did you mean `x`?" for the candidate closest to `word`, if one is close.
pub fn did_you_mean<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    // Edit distance is quadratic, and nobody mistypes a name this long by hand.
    const LONGEST: usize = 100;
    let word = word.to_lowercase();
    let tolerance = word.chars().count().div_ceil(3);
    candidates
        .into_iter()
        .filter(|candidate| word.len() <= LONGEST && candidate.len().abs_diff(word.len()) <= 2 * tolerance)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| format!("did you mean `{candidate}`?"))
}

#[cfg(test)]
mod tests {
    use super::did_you_mean;

    #[test]
    fn suggests_only_what_is_close() {
        let names = ["green", "yellow", "red"];
        assert_eq!(did_you_mean("yelow", names).unwrap(), "did you mean `yellow`?");
        assert_eq!(did_you_mean("RED", names).unwrap(), "did you mean `red`?");
        assert_eq!(did_you_mean("purple", names), None);
    }
}
