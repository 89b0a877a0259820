//! Tables that read well on a terminal and paste into the docs.

use std::fmt;

/// A Markdown table with aligned columns.
#[derive(Clone, Debug)]
pub struct Table(Vec<Vec<String>>);

impl Table {
    /// A table with these column titles.
    pub fn new(titles: impl IntoIterator<Item = impl ToString>) -> Self {
        let mut table = Self(Vec::new());
        table.row(titles);
        table
    }

    /// Adds a row.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl ToString>) {
        self.0.push(cells.into_iter().map(|cell| cell.to_string()).collect());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // One long message should not widen every row.
        const WIDEST: usize = 60;
        let width = |column: usize| {
            let cells = self.0.iter().filter_map(|row| row.get(column));
            cells.map(|cell| cell.chars().count()).max().unwrap_or(0).min(WIDEST)
        };
        let widths: Vec<_> = (0..self.0[0].len()).map(width).collect();
        let rule: Vec<_> = widths.iter().map(|&width| "-".repeat(width)).collect();
        for row in [&self.0[0], &rule].into_iter().chain(&self.0[1..]) {
            row.iter().zip(&widths).try_for_each(|(cell, width)| write!(f, "| {cell:<width$} "))?;
            writeln!(f, "|")?;
        }
        Ok(())
    }
}

/// The geometric mean.
pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(s, n), x| (s + x.ln(), n + 1.0));
    f64::exp(sum / count)
}

/// Prints rows of figures, and the geometric mean of each column.
pub fn print_with_means(titles: &[&str], rows: &[(&str, Vec<f64>)]) {
    let figure = |x: f64| {
        format!(
            "{x:.*}",
            if x >= 1000.0 {
                0
            } else if x >= 10.0 {
                1
            } else if x >= 1.0 {
                2
            } else {
                3
            }
        )
    };
    let means = (0..titles.len())
        .map(|column| geometric_mean(rows.iter().map(|row| row.1[column])))
        .collect();
    let mut table = Table::new(["mesh"].iter().chain(titles));
    for (name, figures) in rows.iter().chain([&("geometric mean", means)]) {
        table.row([name.to_string()].into_iter().chain(figures.iter().copied().map(figure)));
    }
    println!("{table}");
}
