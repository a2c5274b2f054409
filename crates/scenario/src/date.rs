//! Instants in UTC, as files write them.

use astrobed_sim::earth::{DAY, Epoch};
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;
use serde::Deserialize;

/// Noon on 1 January 2000, in UTC.
const J2000: Timestamp = Timestamp::constant(946_728_000, 0);
/// The Sun's and the pole's series are made for our own age.
const YEARS: std::ops::Range<i16> = 1900..2100;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct Date(pub Timestamp);

impl Date {
    pub fn epoch(self) -> Epoch {
        Epoch { days: self.seconds_since(Self(J2000)) / DAY }
    }

    pub(crate) fn seconds_since(self, earlier: Self) -> f64 {
        self.0.duration_since(earlier.0).as_secs_f64()
    }

    pub(crate) fn year(self) -> i16 {
        Offset::UTC.to_datetime(self.0).year()
    }
}

impl TryFrom<String> for Date {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let in_utc = || Offset::UTC.to_timestamp(text.trim_end_matches('Z').parse::<DateTime>()?);
        let date = text.parse().or_else(|_| in_utc()).map(Self);
        let date = date.map_err(|_| "must be a date such as 2027-03-20 or 2027-03-20T12:00:00Z")?;
        if !YEARS.contains(&date.year()) {
            return Err(format!("must be from {} to before {}", YEARS.start, YEARS.end));
        }
        Ok(date)
    }
}
