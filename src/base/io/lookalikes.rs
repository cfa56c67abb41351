//! Finds names that people read as one and programs as two: `Vibrio` and `vibrio`, or an `é` that
//! is one character beside one that is a letter and an accent, as macOS stores it.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

/// The names that differ from an earlier one only in case or Unicode form, as `(earlier, later)`.
/// Exact repeats do not count, and each spelling is reported once.
pub(crate) fn pairs<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<(&'a str, &'a str)> {
    let mut spellings = HashSet::new();
    let mut first_spellings = HashMap::new();
    let mut pairs = Vec::new();
    for name in names {
        if spellings.insert(name) {
            let first = *first_spellings.entry(folded(name)).or_insert(name);
            if first != name {
                pairs.push((first, name));
            }
        }
    }
    pairs
}

/// The compatibility form also takes a no-break space for a space, and a ligature for its letters.
fn folded(name: &str) -> String {
    if name.is_ascii() {
        name.to_ascii_lowercase()
    } else {
        name.nfkd().flat_map(char::to_lowercase).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_accents_and_spaces_in_another_form_look_alike() {
        for (one, other) in [
            ("Vibrio", "vibrio"),
            ("caf\u{e9}", "CAFE\u{301}"),
            ("E. coli", "E.\u{a0}coli"),
        ] {
            assert_eq!(pairs([one, "something else", other, other]), [(one, other)]);
        }
    }

    #[test]
    fn repeats_and_other_letters_do_not() {
        assert_eq!(pairs(["cafe", "cafe", "caf\u{e9}"]), []);
    }
}
