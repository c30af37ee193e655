//! A cell as a number under either decimal mark. Which mark holds is for the whole table to show.

/// Marks a cell that its file holds as a number, so that it has only one reading.
pub const STORED: char = '\0';

/// The cell is a number if the decimal mark is a point, or if it is a comma.
pub const UNDER_POINT: u8 = 1;
pub const UNDER_COMMA: u8 = 2;
/// Under that mark the cell's one separator parts thousands, and its value is 1,000 times as large.
pub const GROUPED_UNDER_POINT: u8 = 4;
pub const GROUPED_UNDER_COMMA: u8 = 8;
/// It is written with a decimal mark or an exponent.
pub const FRACTIONAL: u8 = 16;
pub const BLANK: u8 = 32;
/// It is no number, but a dash or a word for none.
pub const NONE: u8 = 64;

const EITHER: u8 = UNDER_POINT | UNDER_COMMA;
const WORDS_FOR_NONE: [&str; 15] = [
    "null", "none", "nan", "na", "n/a", "#n/a", "inf", "+inf", "infinity", "∞", "-", "--", "–",
    "—", "x",
];

/// Any other text has no flags.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Number {
    pub value: f64,
    pub flags: u8,
}

#[inline]
pub fn read(cell: &str) -> Number {
    plain(cell).unwrap_or_else(|| unusual(cell))
}

fn digits(text: &[u8]) -> usize {
    text.iter().take_while(|byte| byte.is_ascii_digit()).count()
}

fn unsigned(cell: &str) -> &[u8] {
    cell.strip_prefix(['-', '+']).unwrap_or(cell).as_bytes()
}

/// Whether a group of thousands may follow the first `count` digits.
fn may_lead(text: &[u8], count: usize) -> bool {
    (1..=3).contains(&count) && text[0] != b'0'
}

fn under(mark: u8) -> u8 {
    if mark == b'.' { UNDER_POINT } else { UNDER_COMMA }
}

/// Digits with at most one separator, and perhaps an exponent.
#[inline]
fn plain(cell: &str) -> Option<Number> {
    let text = unsigned(cell);
    let whole = digits(text);
    let (value, flags) = match text[whole..] {
        [] if (1..16).contains(&whole) => {
            let value = text.iter().fold(0, |sum, digit| 10 * sum + i64::from(digit - b'0'));
            (if cell.starts_with('-') { -value } else { value } as f64, EITHER)
        }
        [] if whole == 0 => return None,
        [] => (cell.parse().ok()?, EITHER),
        [b'e' | b'E', ..] => (cell.parse().ok()?, EITHER | FRACTIONAL),
        [mark @ (b'.' | b','), ref rest @ ..] => {
            let value = if mark == b'.' { cell.parse() } else { cell.replace(',', ".").parse() };
            let flags = match mark {
                _ if !(rest.len() == 3 && digits(rest) == 3 && may_lead(text, whole)) => {
                    under(mark)
                }
                b'.' => EITHER | GROUPED_UNDER_COMMA,
                _ => EITHER | GROUPED_UNDER_POINT,
            };
            (value.ok()?, flags | FRACTIONAL)
        }
        _ => return None,
    };
    Some(Number { value, flags })
}

fn unusual(cell: &str) -> Number {
    if let Some(stored) = cell.strip_prefix(STORED) {
        let number = plain(stored).map(|n| Number { flags: EITHER | n.flags & FRACTIONAL, ..n });
        return number.unwrap_or_else(|| unusual(stored.trim_start_matches(STORED)));
    }
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || "\u{200b}\u{200e}".contains(c));
    if cell.is_empty() {
        return Number { value: 0.0, flags: EITHER | BLANK };
    }
    if WORDS_FOR_NONE.iter().any(|word| word.eq_ignore_ascii_case(cell)) {
        return Number { value: 0.0, flags: NONE };
    }
    let text: String = cell.chars().map(ascii).collect();
    plain(&text).or_else(|| grouped(&text)).unwrap_or(Number { value: 0.0, flags: 0 })
}

fn ascii(letter: char) -> char {
    match letter {
        '\u{2212}' => '-',
        '\u{2019}' => '\'',
        '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' => ' ',
        // The full-width forms.
        '\u{ff01}'..='\u{ff5e}' => char::from((letter as u32 - 0xfee0) as u8),
        _ => letter,
    }
}

/// Thousands that one kind of separator parts, and perhaps decimals.
fn grouped(cell: &str) -> Option<Number> {
    let text = unsigned(cell);
    let mut rest = &text[digits(text)..];
    let group = *rest.first().filter(|group| b",. '".contains(group))?;
    if !may_lead(text, digits(text)) {
        return None;
    }
    while rest.first() == Some(&group) && digits(&rest[1..]) == 3 {
        rest = &rest[4..];
    }
    let flags = match *rest {
        [] if group == b',' => UNDER_POINT,
        [] if group == b'.' => UNDER_COMMA,
        [] => EITHER,
        [mark @ (b'.' | b','), ..] if mark != group => under(mark) | FRACTIONAL,
        _ => return None,
    };
    let (whole, decimals) = cell.split_at(cell.len() - rest.len());
    let value =
        (whole.replace(char::from(group), "") + &decimals.replace(',', ".")).parse().ok()?;
    Some(Number { value, flags })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    /// Under a decimal point, and under a decimal comma.
    fn readings(cell: &str) -> [Option<f64>; 2] {
        let Number { value, flags } = read(cell);
        [(UNDER_POINT, GROUPED_UNDER_POINT), (UNDER_COMMA, GROUPED_UNDER_COMMA)].map(
            |(mark, is)| {
                let value = if flags & is == 0 { value } else { (1000.0 * value).round() };
                (flags & mark != 0).then_some(value)
            },
        )
    }

    #[test]
    fn cells_and_their_readings() {
        for (cell, point, comma) in [
            ("-12", Some(-12.0), Some(-12.0)),
            ("1e3", Some(1000.0), Some(1000.0)),
            ("1.234", Some(1.234), Some(1234.0)),
            ("-1,234", Some(-1234.0), Some(-1.234)),
            ("0,234", None, Some(0.234)),
            (" .5 ", Some(0.5), None),
            ("1.234.567", None, Some(1_234_567.0)),
            ("1,234.5", Some(1234.5), None),
            ("1\u{202f}234,500", None, Some(1234.5)),
            ("\u{2212}1'000", Some(-1000.0), Some(-1000.0)),
            ("１２", Some(12.0), Some(12.0)),
            ("\u{0}1.234", Some(1.234), Some(1.234)),
        ] {
            assert_eq!(readings(cell), [point, comma], "{cell}");
        }
        for cell in "+|.|e5|1_0|1,23,4|1 23|10²|1.234,5.6|0x1|nan|--1|1.2.3|12 kg".split('|') {
            assert_eq!(readings(cell), [None; 2], "{cell}");
        }
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn a_written_float_reads_back(value in prop::num::f64::NORMAL, whole: i64) {
            for text in [format!("{value}"), format!("{value:e}"), format!("{}", whole >> (whole & 63))] {
                prop_assert_eq!(readings(&text)[0], text.parse().ok());
                prop_assert_eq!(readings(&text.replace('.', ","))[1], text.parse().ok());
            }
        }
    }
}
