//! Numbers as Python reads them, which is how sourmash's users may write them.

/// `text` without the white space around it and the underscores between its digits, if it is then a number.
pub(crate) fn plain_number(text: &str) -> Option<String> {
    let groups = Vec::from_iter(text.trim().split('_'));
    let is_digit = |letter: char| letter.is_ascii_digit();
    let joins_digits = |pair: &[&str]| pair[0].ends_with(is_digit) && pair[1].starts_with(is_digit);
    let plain = groups.concat();
    (groups.windows(2).all(joins_digits) && plain.parse::<f64>().is_ok()).then_some(plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_underscore_stands_only_between_digits() {
        for (text, plain) in [
            (" 10_000\n", "10000"),
            ("-1_0.5e0_1", "-10.5e01"),
            ("+7", "+7"),
        ] {
            assert_eq!(plain_number(text).unwrap(), plain);
        }
        for text in ["", "_1", "1_", "1__0", "1_.5", "1 0", "a_b"] {
            assert_eq!(plain_number(text), None, "{text}");
        }
    }
}
