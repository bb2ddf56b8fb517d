//! A measured figure, and how it is written.

use super::Suite;

/// One figure. Lower is better.
#[derive(Clone, Debug)]
pub(super) struct Record {
    pub(super) suite: Suite,
    pub(super) case: String,
    pub(super) system: &'static str,
    pub(super) metric: &'static str,
    pub(super) value: f64,
    pub(super) unit: Unit,
}

impl Record {
    /// The line that `--json` prints. A size in bits only repeats `bytes`, and has none.
    pub(super) fn json(&self) -> Option<String> {
        let unit = match self.unit {
            Unit::BitsPer(_) => return None,
            Unit::Bytes => "bytes",
            Unit::BytesPerNode => "bytes/node",
            Unit::Count => "count",
            Unit::Keys => "keys",
            Unit::Milliseconds => "ms",
            Unit::Nanoseconds | Unit::NanosecondsPer(_) => "ns",
            Unit::Rows => "rows",
            Unit::Seconds => "s",
        };
        let Self { system, metric, value, .. } = self;
        let (suite, case) = (self.suite.name(), serde_json::Value::from(self.case.as_str()));
        let place = format!(r#""suite": "{suite}", "case": {case}, "system": "{system}""#);
        Some(format!(r#"{{{place}, "metric": "{metric}", "value": {value}, "unit": "{unit}"}}"#))
    }
}

/// The record of `system`'s `metric` in `case`.
pub(super) fn find<'a>(
    records: &[&'a Record],
    case: &str,
    system: &str,
    metric: &str,
) -> Option<&'a Record> {
    let mut records = records.iter().copied();
    records.find(|record| record.case == case && record.system == system && record.metric == metric)
}

/// The distinct values of `key`, in the order in which they first appear.
pub(super) fn distinct<'a, K: PartialEq>(
    records: &[&'a Record],
    key: impl Fn(&'a Record) -> K,
) -> Vec<K> {
    let mut keys = Vec::new();
    for key in records.iter().copied().map(key) {
        if !keys.contains(&key) {
            keys.push(key);
        }
    }
    keys
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    BitsPer(&'static str),
    Bytes,
    BytesPerNode,
    Count,
    /// How many keys a pattern is in.
    Keys,
    Milliseconds,
    Nanoseconds,
    NanosecondsPer(&'static str),
    /// How many rows a pattern is in.
    Rows,
    Seconds,
}

impl Unit {
    /// The unit of what [`show`](Self::show) returns.
    pub(super) fn heading(self) -> String {
        match self {
            Self::BitsPer(element) => format!("bits {element}"),
            Self::Bytes => "MB".into(),
            Self::BytesPerNode => "bytes a node".into(),
            Self::Count => "thousands".into(),
            Self::Keys => "keys".into(),
            Self::Milliseconds => "ms".into(),
            Self::Nanoseconds => "ns".into(),
            Self::NanosecondsPer(element) => format!("ns {element}"),
            Self::Rows => "rows".into(),
            Self::Seconds => "s".into(),
        }
    }

    /// `value` for a table.
    pub(super) fn show(self, value: f64) -> String {
        match self {
            Self::BitsPer(_) => format!("{value:.3}"),
            Self::Bytes => rounded(value / 1e6),
            Self::Count => rounded(value / 1e3),
            Self::Keys | Self::Rows => format!("{value:.0}"),
            _ => rounded(value),
        }
    }
}

/// `value` with three significant digits, or as a whole number if that has more.
pub(super) fn rounded(value: f64) -> String {
    let decimals = if value > 0.0 { 2.0 - value.log10().floor() } else { 0.0 };
    format!("{value:.*}", decimals.clamp(0.0, 6.0) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_three_digits() {
        let shown = [0.0, 0.012_345, 1.0, 31.24, 76_543.2].map(rounded);
        assert_eq!(shown, ["0", "0.0123", "1.00", "31.2", "76543"]);
    }

    #[test]
    fn a_json_line_parses_whatever_the_case_is_called() {
        let (case, unit) = (r#"my "keys""#.to_owned(), Unit::NanosecondsPer("an occurrence"));
        let (suite, system, metric) = (Suite::Index, "intervals", "locate");
        let line = Record { suite, case, system, metric, value: 31.2, unit }.json().unwrap();
        let expected = serde_json::json!({
            "suite": "index", "case": "my \"keys\"", "system": "intervals",
            "metric": "locate", "value": 31.2, "unit": "ns",
        });
        assert_eq!(serde_json::from_str::<serde_json::Value>(&line).unwrap(), expected);
    }
}
