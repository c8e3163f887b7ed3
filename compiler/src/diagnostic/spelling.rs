//! Finding the name that the author probably meant.

/// Comparing two words costs the product of their lengths, and nobody types a longer name.
const LONGEST_WORD: usize = 80;

/// The candidate that is nearest to `word`, ignoring case, if any is near enough to be a slip.
///
/// Ties go to the first in the alphabet, so the order of the candidates does not matter.
pub(crate) fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > LONGEST_WORD {
        return None;
    }
    let word = word.to_lowercase();
    let slips = (word.chars().count() / 3).clamp(1, 3);
    let letters = letter_set(&word);
    candidates
        .into_iter()
        // Cheap tests first: a slip changes the length by one at most, and the letters by two.
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= slips)
        .filter(|candidate| (letter_set(candidate) ^ letters).count_ones() as usize <= slips * 2)
        .map(|name| (strsim::osa_distance(&word, &name.to_lowercase()), name))
        .filter(|&(distance, name)| distance <= slips && distance < word.len().max(name.len()))
        .min()
        .map(|(_, name)| name)
}

fn letter_set(word: &str) -> u64 {
    let bit = |byte: u8| 1 << (byte.to_ascii_uppercase() % 64);
    word.bytes().fold(0, |set, byte| set | bit(byte))
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn finds_slips_in_any_case() {
        let names = ["lengthOf", "length", "print", "sqrt"];
        assert_eq!(closest("LENGHTOF", names), Some("lengthOf"));
        assert_eq!(closest("pirnt", names), Some("print"));
        assert_eq!(closest("sqr", names), Some("sqrt"));
    }

    #[test]
    fn offers_nothing_far_fetched() {
        assert_eq!(closest("banana", ["print", "bank"]), None);
        assert_eq!(closest("x", ["y", "p"]), None);
    }

    #[test]
    fn ignores_the_order_of_candidates() {
        assert_eq!(closest("cat", ["cut", "bat"]), Some("bat"));
        assert_eq!(closest("cat", ["bat", "cut"]), Some("bat"));
    }
}
