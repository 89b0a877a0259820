//! Reals that fit a field. CalculiX cuts a longer one short, exponent and all.

use mesh_text::Printer;
use std::fmt::Write;

pub(super) const LONGEST: usize = 20;

/// Prints a real, and tells whether it will be read back exactly.
#[inline]
pub(super) fn print(value: f64, printer: &mut Printer) -> bool {
    let start = printer.as_bytes().len();
    printer.number(value);
    if printer.as_bytes().len() - start <= LONGEST + 1 {
        return true;
    }
    let text = shortened(printer.as_bytes()[start..].trim_ascii_end(), value);
    printer.truncate(start);
    printer.word(&text);
    mesh_text::parse(text.as_bytes()) == Some(value)
}

/// The nearest number that fits, given the `usual` spelling.
#[cold]
fn shortened(usual: &[u8], value: f64) -> String {
    let usual = String::from_utf8_lossy(usual);
    let sign = if value < 0. { "-" } else { "" };
    if let Some(fraction) =
        usual[sign.len()..].strip_prefix('0').filter(|_| usual.len() == LONGEST + 1)
    {
        return format!("{sign}{fraction}");
    }
    let mut text = String::new();
    for places in (0..=16).rev() {
        text.clear();
        _ = write!(text, "{:.places$e}", value.abs());
        let (digits, exponent) = text.split_once('e').unwrap_or_default();
        let digits = digits.replace('.', "");
        let digits = digits.trim_end_matches('0');
        let exponent = exponent.parse::<i32>().unwrap_or(0);
        let zeros = usize::try_from(-1 - exponent).ok().filter(|&zeros| zeros < LONGEST);
        let spellings = [
            zeros.map(|zeros| format!("{sign}.{}{digits}", "0".repeat(zeros))),
            Some(format!("{sign}{}.{}e{exponent}", &digits[..1], &digits[1..])),
            Some(format!("{sign}{digits}e{}", exponent + 1 - digits.len() as i32)),
        ];
        // The largest numbers must not be rounded up to infinity.
        let fits = |own: &String| {
            own.len() <= LONGEST && mesh_text::parse::<f64>(own.as_bytes()).is_some()
        };
        if let Some(own) = spellings.into_iter().flatten().find(fits) {
            return own;
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_number_keeps_as_many_digits_as_fit() {
        for (value, text, is_exact) in [
            (0.012345678901234567, "0.012345678901234567", true),
            (-0.012345678901234567, "-.012345678901234567", true),
            (-0.0012345678901234567, "-.001234567890123457", false),
            (1.234567890123456e-20, "1234567890123456e-35", true),
            (-1.2345678901234567e-100, "-12345678901235e-113", false),
            (f64::MAX, "1.7976931348623e308", false),
        ] {
            let mut printer = Printer::default();
            assert_eq!(print(value, &mut printer), is_exact, "{value}");
            assert_eq!(printer.as_bytes().trim_ascii_end(), text.as_bytes());
        }
    }
}
