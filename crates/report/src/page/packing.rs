//! A stretch of a series in few bytes, which `assets/packing.js` reads in microseconds.
//!
//! A block has its count of samples (2 bytes, little-endian), the bits kept of each mantissa (1), the power of ten that
//! makes its times whole (1), the times and the values. Both are lists of whole numbers in groups of 32. A group's first
//! byte is twice its width in bits, plus one if it holds second differences and not first ones.

const GROUP: usize = 32;
/// They keep a value to a part in a million. A small ripple on a large value gets up to the second number more.
const MANTISSA_BITS: (u32, f64) = (19, 18.0);
/// The differences of whole numbers up to this are exact in a script's doubles.
const LARGEST_WHOLE: f64 = (1_u64 << 50) as f64;
const FULL_MANTISSA: u32 = f64::MANTISSA_DIGITS - 1;

/// A time and a value.
pub type Reading = [f64; 2];

/// The readings are in order of time, and fewer than 65,536.
pub fn pack(readings: &[Reading]) -> Vec<u8> {
    let latest = readings.iter().fold(0.0, |latest, [time, _]| time.abs().max(latest));
    let decimals = (0..=9).rev().find(|&decimals| latest * ticks(decimals) < LARGEST_WHOLE).unwrap_or_default();
    let shared_bits = libm::log2(size_over_ripple(readings.iter().map(|[_, value]| *value)));
    let bits = MANTISSA_BITS.0 + shared_bits.clamp(0.0, MANTISSA_BITS.1) as u32;
    let mut bytes = Vec::from_iter((readings.len() as u16).to_le_bytes().into_iter().chain([bits as u8, decimals]));
    let (per_second, dropped) = (ticks(decimals), FULL_MANTISSA - bits);
    pack_wholes(readings, |[time, _]| (time * per_second + 0.5_f64.copysign(time)) as i64, &mut bytes);
    let whole = |[_, value]: Reading| {
        let size = (value.abs().min(f64::INFINITY).to_bits() + (1 << (dropped - 1))) >> dropped;
        if value < 0.0 { -(size as i64) } else { size as i64 }
    };
    pack_wholes(readings, whole, &mut bytes);
    bytes
}

/// A value that was not finite comes back infinite.
pub fn unpack(bytes: &[u8]) -> Vec<Reading> {
    let (count, dropped) = (u16::from_le_bytes([bytes[0], bytes[1]]).into(), FULL_MANTISSA - u32::from(bytes[2]));
    let mut rest = &bytes[4..];
    let [times, values] = [(); 2].map(|()| unpack_wholes(&mut rest, count));
    let value = |whole: i64| f64::from_bits(whole.unsigned_abs() << dropped).copysign(whole as f64);
    times.into_iter().zip(values).map(|(time, whole)| [time as f64 / ticks(bytes[3]), value(whole)]).collect()
}

/// The largest size of the finite values, over their range.
pub fn size_over_ripple(values: impl Iterator<Item = f64>) -> f64 {
    let finite = values.filter(|value| value.is_finite());
    let (lowest, highest) = finite.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    lowest.abs().max(highest.abs()) / (highest - lowest)
}

fn ticks(decimals: u8) -> f64 {
    10_u32.pow(decimals.into()).into()
}

fn pack_wholes(readings: &[Reading], whole: impl Fn(Reading) -> i64, bytes: &mut Vec<u8>) {
    let (mut last, mut slope) = (0, 0);
    for group in readings.chunks(GROUP) {
        let mut differences = [[0_u64; GROUP]; 2];
        for (index, &reading) in group.iter().enumerate() {
            let number = whole(reading);
            let step = number - last;
            [differences[0][index], differences[1][index]] =
                [step, step - slope].map(|it| ((it << 1) ^ (it >> 63)) as u64);
            (last, slope) = (number, step);
        }
        let widths = differences.map(|all| u64::BITS - all.iter().fold(0, |any, one| any | one).leading_zeros());
        let order = usize::from(widths[1] < widths[0]);
        bytes.push(2 * widths[order] as u8 + order as u8);
        let (mut held, mut filled) = (0_u64, 0);
        for difference in &differences[order][..group.len()] {
            (held, filled) = (held | difference << filled, filled + widths[order]);
            while filled >= 8 {
                bytes.push(held as u8);
                (held, filled) = (held >> 8, filled - 8);
            }
        }
        bytes.extend((filled > 0).then_some(held as u8));
    }
}

fn unpack_wholes(bytes: &mut &[u8], count: usize) -> Vec<i64> {
    let (mut wholes, mut last, mut slope) = (Vec::with_capacity(count), 0, 0);
    let mut next = || u64::from(*bytes.split_off_first().expect("a block is whole"));
    while wholes.len() < count {
        let (head, mut held, mut filled) = (next(), 0, 0);
        for _ in 0..GROUP.min(count - wholes.len()) {
            while filled < head / 2 {
                (held, filled) = (held | next() << filled, filled + 8);
            }
            let folded = held & ((1 << (head / 2)) - 1);
            (held, filled) = (held >> (head / 2), filled - head / 2);
            slope = slope * (head % 2) as i64 + ((folded >> 1) as i64 ^ -((folded & 1) as i64));
            last += slope;
            wholes.push(last);
        }
    }
    wholes
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_readings_come_back_at_their_nanosecond_and_to_a_part_in_a_million(
            steps in prop::collection::vec((0..2_000_000_000_u32, prop::num::f64::ANY), 1..200),
        ) {
            let mut now = 0;
            let readings = Vec::from_iter(steps.into_iter().map(|(step, value)| {
                now += i64::from(step);
                [now as f64 / 1e9, value]
            }));
            let back = unpack(&pack(&readings));
            prop_assert_eq!(back.len(), readings.len());
            for ([time, value], [time_back, value_back]) in readings.into_iter().zip(back) {
                prop_assert_eq!(time, time_back);
                let is_near = (value - value_back).abs() <= 1e-6 * value.abs().max(f64::MIN_POSITIVE);
                prop_assert!(if value.is_finite() { is_near } else { value_back.is_infinite() }, "{value} {value_back}");
            }
        }
    }

    #[test]
    fn a_smooth_line_at_even_times_takes_under_half_a_byte_a_sample() {
        let readings =
            Vec::from_iter((0..5000).map(|step| [f64::from(step) / 10.0, 2.0 + libm::sin(f64::from(step) / 1e3)]));
        assert!(pack(&readings).len() < 2500);
    }
}
