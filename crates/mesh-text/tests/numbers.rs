//! Bulk parsing and printing against the standard library.

use mesh_text::{Column, Printer, Scanner, Series, Wrap, parse, print_rows};

fn random_words(mut state: u64) -> impl Iterator<Item = u64> {
    std::iter::repeat_with(move || {
        state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        mixed ^ mixed >> 29
    })
}

fn spell(word: u64) -> String {
    let value = (word >> 11) as f64 / (1u64 << 53) as f64 - 0.5;
    let (scaled, places) = (value * 10f64.powi((word % 19) as i32 - 9), (word / 19 % 26) as usize);
    match word / 1000 % 6 {
        0 => format!("{:e}", f64::from_bits(word)),
        1 => format!("{scaled:.places$}"),
        2 => format!("{scaled}"),
        3 => format!("{value:.places$}E{:+03}", (word % 600) as i32 - 300),
        4 => format!("{}", (word as i64) >> (word % 64)),
        _ => format!("{}.5", word >> (10 + word % 4)),
    }
}

#[test]
fn reals_are_read_as_the_standard_library_reads_them() {
    let tokens: Vec<_> = random_words(1).take(60_000).map(spell).collect();
    let text = tokens.join(" ");
    let values: Vec<f64> = Scanner::new(text.as_bytes()).array("reals", tokens.len()).unwrap();
    for (token, value) in tokens.iter().zip(values) {
        assert_eq!(value.to_bits(), token.parse::<f64>().unwrap().to_bits(), "{token}");
    }
}

#[test]
fn the_fast_path_takes_no_token_that_the_scanner_refuses() {
    let mut words = random_words(2).map(|word| word as usize);
    for _ in 0..3000 {
        let len = 1 + words.next().unwrap() % 12;
        let token: Vec<u8> =
            words.by_ref().take(len).map(|w| b"0011234599..--+eDx"[w % 18]).collect();
        let text = [&token, " 1".repeat(63).as_bytes()].concat();
        let scanner = Scanner::new(&text);
        let shown = token.escape_ascii();
        assert_eq!({ scanner }.array::<f64>("", 64).ok().map(|v| v[0]), parse(&token), "{shown}");
        assert_eq!({ scanner }.array::<f32>("", 64).ok().map(|v| v[0]), parse(&token), "{shown}");
        assert_eq!({ scanner }.array::<i32>("", 64).ok().map(|v| v[0]), parse(&token), "{shown}");
    }
}

#[test]
fn reals_are_printed_short_and_exact() {
    let digits = |text: &str| {
        text.split('e').next().unwrap().replace(['-', '.'], "").trim_matches('0').len()
    };
    for token in random_words(3).take(30_000).map(spell) {
        let value: f64 = token.parse().unwrap();
        let mut printer = Printer::default();
        let text = str::from_utf8(printer.number(value).as_bytes()).unwrap().trim_end();
        if !value.is_nan() {
            assert_eq!(text.parse::<f64>().unwrap().to_bits(), value.to_bits());
            assert_eq!(digits(text), digits(&format!("{value:e}")), "{text}");
        }
    }
}

#[test]
fn extremes_are_printed() {
    let mut printer = Printer::default();
    printer.numbers(&[-0., 1e7, f64::NEG_INFINITY, f64::NAN, -f64::NAN]).number(0.1f32);
    printer.numbers(&[0, -7, 100_000_000, i64::MIN]).number(u64::MAX).end_line();
    let expected = "-0 10000000 -inf nan -nan 0.1 0 -7 100000000 -9223372036854775808 \
                    18446744073709551615\n";
    assert_eq!(printer.as_bytes(), expected.as_bytes());
}

#[test]
fn other_spellings() {
    let reals = [("1.5D+02", 150.), ("+1", 1.), (".5", 0.5), ("5.", 5.), ("1E5", 1e5)];
    let rare = [("1.5-102", 1.5e-102), ("\u{2212}2", -2.), ("-1.#INF00", f64::NEG_INFINITY)];
    for (token, value) in reals.into_iter().chain(rare) {
        assert_eq!(parse(token.as_bytes()), Some(value), "{token}");
    }
    for token in ["1,5", "1e999", "1-2", "1.5-2", ".", "-", "1e", ""] {
        assert_eq!(parse::<f64>(token.as_bytes()), None, "{token}");
    }
    let integers = ["3.0", "+3", "0.3e1", "3.5", "3e10"].map(|t| parse::<i32>(t.as_bytes()));
    assert_eq!(integers, [Some(3), Some(3), Some(3), None, None]);
}

#[test]
fn many_rows_come_back_whatever_lies_between_them() {
    let count = 40_000;
    let label = |row: usize| if row == 31_000 { -4 } else { 9 };
    let mut text = Vec::new();
    print_rows(&mut text, count, |row, printer| {
        printer.number(row + 5).number(row as f64 / 8.).indices(&[row as u32; 2], 1);
        printer.number(label(row)).end_line();
    })
    .unwrap();
    let text = String::from_utf8(text).unwrap();
    let commented = text.replace("\n20000 ", "\n# 1 2 3 4\n\n20000\u{a0}");
    for (text, wrap) in [
        (text.replace('\n', " "), Wrap::Free),
        (text.replace('\n', " 1 x\r"), Wrap::LinesWithExtras),
        (commented, Wrap::Lines),
        (text, Wrap::Lines),
    ] {
        let (mut ids, mut labels) = (Series::default(), Series::default());
        let (mut points, mut nodes) = (Vec::new(), Vec::new());
        let columns = [
            Column::ids(&mut ids),
            Column::points(1, &mut points),
            Column::indices(2, 1, count, &mut nodes),
            Column::labels(&mut labels),
        ];
        let mut scanner = Scanner::new(text.as_bytes()).with_comments(b'#');
        scanner.rows("rows", count, wrap, columns).unwrap();
        assert!(scanner.at_end());
        assert_eq!(ids, Series::Regular(5));
        assert!(points.into_iter().eq((0..count).map(|row| [row as f64 / 8., 0., 0.])));
        assert!(nodes.into_iter().eq((0..count as u32).flat_map(|row| [row; 2])));
        assert_eq!(labels, Series::Listed((0..count).map(label).collect()));
    }
}

#[test]
fn numbers_are_printed_alike_one_by_one_and_together() {
    let words: Vec<_> = random_words(4).take(40_000).collect();
    for (row, len) in words.chunks(10).zip((1..=10).cycle()) {
        let indices: Vec<_> = row[..len].iter().map(|&w| (w >> (39 + w % 25)) as u32).collect();
        let real = |&w: &u64| (w as i64 >> (24 + w % 40)) as f64 / 10f64.powi((w / 40 % 10) as i32);
        let reals: Vec<_> = row[..len].iter().map(real).chain([-0., 9999.999999999]).collect();
        let (mut together, mut singly) = (Printer::default(), Printer::default());
        together.indices(&indices, 1).numbers(&reals);
        indices.iter().for_each(|&index| _ = singly.number(index + 1));
        reals.iter().for_each(|&real| _ = singly.number(real));
        assert_eq!(str::from_utf8(together.as_bytes()), str::from_utf8(singly.as_bytes()));
    }
}

#[test]
fn many_ragged_lines_stop_exactly_at_the_limit_or_the_fault() {
    let line = |n: u32| (0..=n % 7).map(|more| n + more).collect::<Vec<_>>();
    let spelt = |n| {
        line(n).iter().map(|x| format!("{x} ")).collect::<String>()
            + if n % 500 == 0 { "# note\n" } else { "\n" }
    };
    let text: String = (0..60_000).map(spelt).collect();
    let read = |text: &str, limit, refused| {
        let (mut scanner, mut next) =
            (mesh_text::Scanner::new(text.as_bytes()).with_comments(b'#'), 0);
        let count = scanner.integer_lines("a number", limit, |found| {
            assert_eq!(found, line(next));
            if next == refused {
                return Err((0, "refused".to_owned()));
            }
            next += 1;
            Ok(())
        });
        let count = count.map_err(|error| error.line_and_column().unwrap().0)?;
        Ok((count, scanner.number::<u32>("").ok()))
    };
    assert_eq!(read(&text, usize::MAX, u32::MAX), Ok((60_000, None)));
    assert_eq!(read(&text, 31_000, u32::MAX), Ok((31_000, Some(31_000))));
    assert_eq!(read(&text, usize::MAX, 25_000), Err(25_001));
    assert_eq!(read(&text.replace("\n40000 ", "\n4x "), usize::MAX, u32::MAX), Err(40_001));
}

#[test]
fn a_long_array_is_written_whole_in_the_other_byte_order() {
    let (numbers, mut bytes) = ((0..700_000u32).collect::<Vec<_>>(), Vec::new());
    mesh_text::write_binary(&mut bytes, &numbers, mesh_text::ByteOrder::Big).unwrap();
    assert!(bytes.into_iter().eq(numbers.into_iter().flat_map(u32::to_be_bytes)));
}

/// The other tests take the best path that the processor has.
#[test]
fn all_of_this_holds_with_fewer_instructions() {
    for level in ["scalar", "avx2"] {
        let mut others = std::process::Command::new(std::env::current_exe().unwrap());
        others.args(["--skip", "with_fewer_instructions"]).env("MESHWRIGHT_SIMD", level);
        let run = others.output().unwrap();
        assert!(run.status.success(), "{level}: {}", String::from_utf8_lossy(&run.stdout));
    }
}

#[test]
fn indices_are_shifted_and_checked_in_every_piece() {
    const COUNT: usize = 2_200_000;
    let range = 10..10 + COUNT as u32;
    let wide = |last: i64| -> Vec<u8> {
        (1..COUNT as i64).chain([last]).flat_map(i64::to_le_bytes).collect()
    };
    let read = |bytes: &[u8], size| mesh_text::read_indices(bytes, size, 1, range.clone());
    assert!(read(&wide(COUNT as i64), 8).unwrap().into_iter().eq(range.clone()));
    assert_eq!(read(&wide(COUNT as i64 + 1), 8), None);
    assert_eq!(read(&[3, 1].map(i32::to_le_bytes).concat(), 4), Some(vec![12, 10]));
    for wrong in [0, -1, 1 << 32 | 1] {
        assert_eq!(read(&i64::to_le_bytes(wrong), 8), None, "{wrong}");
    }
    assert_eq!(mesh_text::read_indices(&[255; 4], 4, 0, 0..u32::MAX), None);
    assert_eq!(read(&[1, 0], 2), None);
}
