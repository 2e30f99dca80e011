//! The written forms of the XML Schema datatypes that both SHACL and the check of XML files test.

/// `xsd:base64Binary`.
pub(crate) fn is_base64(text: &str) -> bool {
    let packed = text.replace(' ', "");
    let digits = packed.trim_end_matches('=');
    let is_digit = |byte: u8| byte.is_ascii_alphanumeric() || b"+/".contains(&byte);
    packed.len().is_multiple_of(4)
        && packed.len() - digits.len() <= 2
        && digits.bytes().all(is_digit)
}

/// `xsd:language`, such as `en-GB`.
pub(crate) fn is_language(text: &str) -> bool {
    text.split('-').enumerate().all(|(index, part)| {
        let fits = |byte: u8| byte.is_ascii_alphabetic() || index > 0 && byte.is_ascii_digit();
        (1..=8).contains(&part.len()) && part.bytes().all(fits)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn base64_comes_in_groups_of_four_with_padding_only_at_the_end() {
        let texts = ["", "Zg==", "Zm9v Zm8=", "Zg=", "Z===", "Z=g=", "Zm-v"];
        assert_eq!(
            texts.map(is_base64),
            [true, true, true, false, false, false, false]
        );
    }

    #[test]
    fn a_language_starts_with_letters_and_has_parts_of_up_to_eight_characters() {
        let texts = ["en", "de-CH-1996", "", "en-", "1en", "en_GB", "abcdefghi"];
        assert_eq!(
            texts.map(is_language),
            [true, true, false, false, false, false, false]
        );
    }
}
