//! Cancellable decimal conversion of huge integers, which can take seconds.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};

/// An integer of this many digits converts in a few milliseconds.
const CHUNK_DIGITS: usize = 40_000;

/// Returns `None` if `is_cancelled` returns `true` during the conversion.
pub fn format_decimal(number: &IBig, is_cancelled: &dyn Fn() -> bool) -> Option<String> {
    let ((sender, receiver), copy) = (mpsc::channel(), number.clone());
    // dashu's conversion is the fastest, but cannot be cancelled, so it runs on a detached thread.
    if thread::Builder::new().spawn(move || sender.send(copy.to_string())).is_ok() {
        loop {
            match receiver.recv_timeout(Duration::from_millis(20)) {
                Ok(text) => return Some(text),
                Err(RecvTimeoutError::Timeout) if is_cancelled() => return None,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
    }
    ChunkedConverter { chunk_digits: CHUNK_DIGITS, is_cancelled }.format_integer(number)
}

/// Divide-and-conquer conversion for browsers, which have no threads. It checks for cancellation
/// after each multiplication.
struct ChunkedConverter<'a> {
    chunk_digits: usize,
    is_cancelled: &'a dyn Fn() -> bool,
}

impl ChunkedConverter<'_> {
    fn format_integer(&self, number: &IBig) -> Option<String> {
        let magnitude = number.unsigned_abs();
        // Each power is the square of the previous one, and the last is about the square root of
        // `number`.
        let mut powers = vec![UBig::from(10_u8).pow(self.chunk_digits)];
        while let Some(last) =
            powers.last().filter(|power| 3 * power.bit_len() < magnitude.bit_len())
        {
            self.check_cancellation()?;
            powers.push(last.sqr());
        }
        let mut text = String::from(if *number < IBig::ZERO { "-" } else { "" });
        self.write_digits(&mut text, magnitude, &powers, 0).map(|()| text)
    }

    /// Appends the digits of `number` to `text`, zero-padded to `width`.
    fn write_digits(
        &self,
        text: &mut String,
        number: UBig,
        powers: &[UBig],
        width: usize,
    ) -> Option<()> {
        self.check_cancellation()?;
        let Some((power, smaller)) = powers.split_last() else {
            let digits = number.to_string();
            text.extend(std::iter::repeat_n('0', width.saturating_sub(digits.len())));
            text.push_str(&digits);
            return Some(());
        };
        if number < *power {
            return self.write_digits(text, number, smaller, width);
        }
        let ((high, low), digits) =
            (self.divide_with_remainder(number, power)?, self.chunk_digits << smaller.len());
        self.write_digits(text, high, powers, width.saturating_sub(digits))?;
        self.write_digits(text, low, smaller, digits)
    }

    /// Burnikel-Ziegler division: each half of the quotient is computed recursively.
    fn divide_with_remainder(&self, dividend: UBig, divisor: &UBig) -> Option<(UBig, UBig)> {
        const GUARD_BITS: usize = 8;
        self.check_cancellation()?;
        let bits = dividend.bit_len().saturating_sub(divisor.bit_len());
        let ignored_bits = divisor.bit_len().saturating_sub(bits + GUARD_BITS);
        if dividend.bit_len() <= 8 * self.chunk_digits || bits <= GUARD_BITS {
            return Some(dividend.div_rem(divisor));
        }
        if ignored_bits == 0 {
            let (low, high) = dividend.split_bits(bits / 2);
            let (upper, remainder) = self.divide_with_remainder(high, divisor)?;
            let (lower, remainder) =
                self.divide_with_remainder((remainder << (bits / 2)) + low, divisor)?;
            return Some(((upper << (bits / 2)) + lower, remainder));
        }
        // With the low bits of both operands ignored, the quotient is exact or one too large.
        let ((low, high), (tail, head)) =
            (dividend.split_bits(ignored_bits), divisor.clone().split_bits(ignored_bits));
        let (quotient, remainder) = self.divide_with_remainder(high, &head)?;
        let (remainder, excess) = ((remainder << ignored_bits) + low, &quotient * tail);
        Some(match remainder >= excess {
            true => (quotient, remainder - excess),
            false => (quotient - 1_u8, remainder + divisor - excess),
        })
    }

    fn check_cancellation(&self) -> Option<()> {
        (!(self.is_cancelled)()).then_some(())
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn chunked_conversion_round_trips() {
        let mut random = fastrand::Rng::with_seed(2024);
        for _ in 0..400 {
            // Long sequences of zeros and nines exercise the padding and the quotient correction.
            let mut run = || {
                let digit = ['0', '9', random.digit(10)][random.usize(..3)];
                let length = if random.bool() { 1 } else { random.usize(..90) };
                digit.to_string().repeat(length)
            };
            let digits: String = (0..30).map(|_| run()).collect();
            let text = format!("{}{digits}", ["1", "-9"][random.usize(..2)]);
            let converter =
                ChunkedConverter { chunk_digits: random.usize(1..12), is_cancelled: &|| false };
            assert_eq!(converter.format_integer(&text.parse().unwrap()), Some(text));
        }
    }

    #[test]
    fn chunked_conversion_stops_on_cancellation() {
        let poll_count = Cell::new(0);
        let is_cancelled = || poll_count.replace(poll_count.get() + 1) >= 50;
        let number = IBig::from(7).pow(5_000);
        assert_eq!(
            ChunkedConverter { chunk_digits: 4, is_cancelled: &is_cancelled }
                .format_integer(&number),
            None
        );
        assert_eq!(poll_count.get(), 51);
    }
}
