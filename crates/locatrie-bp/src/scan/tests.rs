//! Each scan against its definition, on every CPU path.

use std::array::from_fn;

use locatrie_testkit::rand::RngExt;
use locatrie_testkit::seeded;

use super::*;

fn marks(bits: impl Iterator<Item = bool>) -> u64 {
    bits.zip(0..).map(|(bit, place)| u64::from(bit) << place).sum()
}

#[test]
fn scans_of_a_line_agree_with_a_running_sum() {
    let mut rng = seeded(1);
    for density in [0.0, 0.1, 0.5, 0.5, 0.9, 1.0].repeat(20) {
        let line: Line = from_fn(|_| marks((0..64).map(|_| rng.random_bool(density))));
        let mut excess = [0i16; LINE_BITS];
        for i in 1..LINE_BITS {
            excess[i] =
                excess[i - 1] + if line[(i - 1) / 64] >> ((i - 1) % 64) & 1 == 1 { 1 } else { -1 };
        }
        let min = |first: usize, last| *excess[first..=last].iter().min().unwrap();
        let (starts, minima) = (from_fn(|i| excess[64 * i]), from_fn(|i| min(64 * i, 64 * i + 63)));
        for cpu in Cpu::available() {
            assert_eq!(summarize(cpu, &line), Summary { starts, minima }, "{cpu:?}");
            for limit in (-70..70).chain([i64::MIN, -449, 448, i64::MAX]) {
                let at_most = |values: &[i16]| marks(values.iter().map(|&e| limit >= e.into()));
                assert_eq!(positions_at_most(cpu, line[0], limit), at_most(&excess[..64]));
                assert_eq!(words_at_most(cpu, &minima, limit), at_most(&minima));
            }
            for first in (0..LINE_BITS).step_by(7) {
                let last = rng.random_range(first..LINE_BITS);
                let expected = min(first, last) - excess[first];
                assert_eq!(min_in_line(cpu, &line, first, last), i64::from(expected), "{cpu:?}");
            }
        }
    }
}

#[test]
fn scans_of_a_group_agree_with_a_loop_up_to_the_greatest_depth() {
    let mut rng = seeded(2);
    for cpu in Cpu::available() {
        let narrow: [i16; FANOUT] = from_fn(|_| rng.random_range(0..1 << 14));
        let wide: [i64; FANOUT] = from_fn(|i| rng.random_range(-1 << 41..1 << 41) >> i);
        for first in 0..FANOUT {
            let expected = marks(narrow.iter().map(|&min| min <= narrow[first]));
            assert_eq!(narrow_at_most(cpu, &narrow, narrow[first].into()), expected);
            let expected = marks(wide.iter().map(|&min| min <= wide[first]));
            assert_eq!(wide_at_most(cpu, &wide, wide[first]), expected);
            for last in first..FANOUT {
                let least = narrow_min(cpu, &narrow, first, last);
                assert_eq!(Some(&least), narrow[first..=last].iter().min());
                let least = wide_min(cpu, &wide, first, last);
                assert_eq!(Some(&least), wide[first..=last].iter().min());
            }
        }
        assert_eq!(narrow_at_most(cpu, &[i16::MAX; FANOUT], 1 << 40), 0);
        assert_eq!(narrow_at_most(cpu, &[0; FANOUT], -1 << 40), 0);
    }
}
