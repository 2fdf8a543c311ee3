//! Dates, in every order and spelling that registries use.

use jiff::Timestamp;
use jiff::civil::{Date, Time};
use jiff::tz::{Offset, TimeZone};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{take_while, take_while_m_n, take_while1};
use nom::character::complete::{alpha1, char, digit1, one_of, space0, space1};
use nom::combinator::{opt, success};
use nom::sequence::{preceded, terminated};
use serde::Deserialize;

use super::key::Key;
use super::{Parsed, caseless};

/// How to read `03/04/2020`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// A date as it was written, before an order and a time zone settle it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Written {
    day: Day,
    time: Option<Time>,
    offset: Option<Offset>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Day {
    Known {
        year: u32,
        month: u32,
        day: u32,
    },
    /// Day and month as two numbers, in an order that the text does not give.
    Numeric {
        year: u32,
        first: u32,
        second: u32,
    },
    /// `03/04/20`, where even the year's place is a matter of custom.
    Short {
        year: u32,
        first: u32,
        second: u32,
    },
}

impl Written {
    /// Reads a whole value. A ticket number or a note in brackets may follow the date.
    pub(crate) fn read(text: &str) -> Option<Self> {
        let (rest, written) = preceded(opt(weekday), alt((c_library, day_and_time, time_and_day)))
            .parse(text)
            .ok()?;
        let rest = rest.trim_start_matches([' ', '\t', '.', 'г']);
        (rest.is_empty() || rest.starts_with(['#', '(', '['])).then_some(written)
    }

    /// The order that this date proves: `25/04/2020` can only be day first.
    pub(crate) fn proven_order(self) -> Option<DateOrder> {
        match self.day {
            Day::Numeric { first: 13..=31, second: 1..=12, .. } => Some(DateOrder::DayFirst),
            Day::Numeric { first: 1..=12, second: 13..=31, .. } => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    pub(crate) fn needs_order(self) -> bool {
        !matches!(self.day, Day::Known { .. })
    }

    /// The instant. A day without a time is midnight UTC, so that it reads as it was printed.
    pub(crate) fn settle(self, order: Option<DateOrder>, zone: &TimeZone) -> Option<Timestamp> {
        let (year, month, day) = match self.day {
            Day::Known { year, month, day } => (year, month, day),
            Day::Numeric { year, first, second } if first == second => (year, first, second),
            Day::Numeric { year, first, second } | Day::Short { year, first, second } => {
                match order? {
                    DateOrder::DayFirst => (year, second, first),
                    DateOrder::MonthFirst => (year, first, second),
                }
            }
        };
        // Year 1 and 1970 are what databases print for "unknown".
        let year = i16::try_from(year).ok().filter(|&year| year > 1970)?;
        let date = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        match (self.time, self.offset) {
            (None, _) => Offset::UTC.to_timestamp(date.to_datetime(Time::midnight())).ok(),
            (Some(time), Some(offset)) => offset.to_timestamp(date.to_datetime(time)).ok(),
            (Some(time), None) => zone.to_timestamp(date.to_datetime(time)).ok(),
        }
    }
}

fn number<'a>(least: usize, most: usize) -> impl Parser<&'a str, Output = u32, Error = ()> {
    move |input: &'a str| {
        let digits = input.bytes().take(most).take_while(u8::is_ascii_digit);
        let (count, number) = digits
            .fold((0, 0), |(count, sum), digit| (count + 1, sum * 10 + u32::from(digit - b'0')));
        input.get(count..).filter(|_| count >= least).zip(Some(number)).ok_or(nom::Err::Error(()))
    }
}

fn gap(input: &str) -> Parsed<'_, &str> {
    take_while1(|c| matches!(c, '-' | '/' | '.' | ',' | ' ' | '年' | '月' | '년' | '월'))(input)
}

/// Reads `Fri, ` or `Friday `.
fn weekday(input: &str) -> Parsed<'_, ()> {
    const DAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
    let is_day = |word: &str| DAYS.iter().any(|&day| caseless(day)(word).is_ok());
    (alpha1.map_opt(|word| is_day(word).then_some(())), gap).map(|_| ()).parse(input)
}

/// Reads a month's name, whole or cut short, in the main languages of Europe.
fn month_name(input: &str) -> Parsed<'_, u32> {
    const STARTS: [&[&str]; 12] = [
        &["jan", "ene", "gen", "янв"],
        &["feb", "fev", "фев"],
        &["mar", "maa", "mrt", "мар"],
        &["apr", "avr", "abr", "апр"],
        &["may", "mai", "mag", "mei", "мая", "май"],
        &["jun", "juin", "giu", "июн"],
        &["jul", "juil", "lug", "июл"],
        &["aug", "aou", "ago", "авг"],
        &["sep", "set", "сен"],
        &["oct", "okt", "out", "ott", "окт"],
        &["nov", "ноя"],
        &["dec", "dic", "dez", "дек"],
    ];
    let month = |word| {
        let key = Key::new(word)?;
        let fits =
            |starts: &[&str]| starts.iter().any(|s| key.as_bytes().starts_with(s.as_bytes()));
        (1..).zip(STARTS).find_map(|(month, starts)| fits(starts).then_some(month))
    };
    take_while1(char::is_alphabetic).map_opt(month).parse(input)
}

/// Reads `7` or `7th`.
fn day_of_month(input: &str) -> Parsed<'_, u32> {
    let suffix = alt((caseless("st"), caseless("nd"), caseless("rd"), caseless("th")));
    (number(1, 2), opt(suffix)).map(|(day, _)| day).parse(input)
}

/// Reads `98` or `03`. Nothing was registered before 1985.
fn short_year(input: &str) -> Parsed<'_, u32> {
    number(2, 2).map(|year| year + if year < 85 { 2000 } else { 1900 }).parse(input)
}

fn day(input: &str) -> Parsed<'_, Day> {
    let known = |year, month, day| Day::Known { year, month, day };
    let (year, small) = (|| number(4, 4), || number(1, 2));
    let of = || (gap, opt((alt((caseless("de"), caseless("of"))), space1)));
    alt((
        (year(), gap, alt((small(), month_name)), gap, small(), opt(one_of("日일")))
            .map(|(y, _, m, _, d, _)| known(y, m, d)),
        (year(), number(2, 2), number(2, 2)).map(|(y, m, d)| known(y, m, d)),
        (day_of_month, opt(of()), month_name, opt(of()), alt((year(), short_year)))
            .map(|(d, _, m, _, y)| known(y, m, d)),
        (month_name, gap, day_of_month, gap, year()).map(|(m, _, d, _, y)| known(y, m, d)),
        (small(), gap, small(), gap, year()).map(|(first, _, second, _, year)| Day::Numeric {
            year,
            first,
            second,
        }),
        (small(), gap, small(), gap, short_year).map(|(first, _, second, _, year)| Day::Short {
            year,
            first,
            second,
        }),
    ))
    .parse(input)
}

/// Reads `13:04`, `1:04:05 PM`, `13:04:05.123` or RWhois's `130405123`.
fn time(input: &str) -> Parsed<'_, Time> {
    let nanoseconds = |digits: &str| {
        let padded = digits.bytes().chain(std::iter::repeat(b'0')).take(9);
        padded.fold(0, |sum, digit| sum * 10 + i32::from(digit - b'0'))
    };
    let sixtieths = || preceded(char(':'), number(1, 2));
    let clock = alt((
        (number(1, 2), sixtieths(), alt((sixtieths(), success(0)))),
        (number(2, 2), number(2, 2), number(2, 2)),
    ));
    let half = preceded(space0, alt((caseless("am").map(|()| 0), caseless("pm").map(|()| 12))));
    (clock, opt(preceded(opt(char('.')), digit1)), opt(half))
        .map_opt(|((hour, minute, second), fraction, half)| {
            let hour = half.map_or(hour, |half| hour % 12 + half);
            Time::new(hour as i8, minute as i8, second as i8, fraction.map_or(0, nanoseconds)).ok()
        })
        .parse(input)
}

/// Reads `+03`, `-0700` or `+5:30`, as seconds east of UTC.
fn numeric_offset(input: &str) -> Parsed<'_, i32> {
    (one_of("+-"), number(1, 2), opt(preceded(opt(char(':')), number(2, 2))))
        .map(|(sign, hours, minutes)| {
            let seconds = (hours * 3600 + minutes.unwrap_or(0) * 60) as i32;
            if sign == '-' { -seconds } else { seconds }
        })
        .parse(input)
}

/// Hours east of UTC, for abbreviations that mean one thing. `CST`, `IST` and the like do not,
/// and `EET` or `CLST` get printed all year round, so those are left to the grammar's zone.
fn named_offset(name: &str) -> Option<i32> {
    Some(match name {
        "Z" | "z" | "UTC" | "utc" | "GMT" | "UT" => 0,
        "WAT" => 1,
        "CEST" | "CAT" | "SAST" => 2,
        "EEST" | "EAT" => 3,
        "HKT" | "SGT" => 8,
        "JST" | "KST" => 9,
        "EDT" => -4,
        "MDT" => -6,
        "PDT" => -7,
        _ => return None,
    })
}

/// Reads `Z`, ` +03:00`, ` (JST)`, ` MSK/MSD` or ` (GMT+6:00)`. In `Z GMT+8`, the `Z` is only a
/// habit of the format, and the time is local.
fn zone(input: &str) -> Parsed<'_, Option<Offset>> {
    let is_offset = |rest: &&str| rest.starts_with(" GMT") || rest.starts_with(" UTC");
    let input = input.strip_prefix('Z').filter(is_offset).unwrap_or(input);
    let name = take_while_m_n(0, 5, |c: char| c.is_ascii_alphabetic());
    let name = terminated(name, opt((char('/'), alpha1)));
    let spelled = (name, opt(preceded(space0, numeric_offset)));
    let (rest, (_, open, (name, seconds))) = (space0, opt(char('(')), spelled).parse(input)?;
    let (rest, _) = nom::combinator::cond(open.is_some(), char(')')).parse(rest)?;
    let (rest, _) = nom::combinator::cond(seconds.is_some(), opt((space0, alpha1))).parse(rest)?;
    let seconds = seconds.or_else(|| Some(named_offset(name)? * 3600));
    Ok((rest, seconds.and_then(|seconds| Offset::from_seconds(seconds).ok())))
}

fn day_and_time(input: &str) -> Parsed<'_, Written> {
    let between = (take_while(|c| " \tT,.-_".contains(c)), opt(caseless("at ")));
    (day, opt(preceded(between, time)), opt(zone))
        .map(|(day, time, offset)| Written { day, time, offset: offset.flatten() })
        .parse(input)
}

/// Reads `11:55:41 18-Apr-2019`.
fn time_and_day(input: &str) -> Parsed<'_, Written> {
    (time, gap, day, opt(zone))
        .map(|(time, _, day, offset)| Written { day, time: Some(time), offset: offset.flatten() })
        .parse(input)
}

/// Reads `Nov  5 14:03:48 GMT 2000`.
fn c_library(input: &str) -> Parsed<'_, Written> {
    let zone_and_year = alt(((zone, space1, number(4, 4)), (success(None), space1, number(4, 4))));
    (month_name, space1, number(1, 2), space1, time, zone_and_year)
        .map(|(month, _, day, _, time, (offset, _, year))| Written {
            day: Day::Known { year, month, day },
            time: Some(time),
            offset,
        })
        .parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn in_rome(text: &str, order: Option<DateOrder>) -> Option<String> {
        let zone = TimeZone::get("Europe/Rome").unwrap();
        Some(Written::read(text)?.settle(order, &zone)?.to_string())
    }

    #[test]
    fn a_day_alone_is_midnight_utc_in_every_spelling() {
        for text in [
            "2020-03-07",
            "2020. 03. 07.",
            "20200307 #1234",
            "2020-Mar-07.",
            "07-MAR-2020",
            "Saturday 7th March 2020",
            "Sat Mar 7 2020",
            "March  7, 2020",
            "7 de marzo de 2020",
            "7 марта 2020 г.",
            "2020年3月7日",
        ] {
            assert_eq!(in_rome(text, None).as_deref(), Some("2020-03-07T00:00:00Z"), "{text}");
        }
    }

    #[test]
    fn a_printed_zone_wins_over_the_grammars() {
        for text in [
            "2020-07-01T10:30:00.0Z",
            "2020-07-01 12:30:00",
            "2020-07-01 13:30:00+03",
            "2020-07-01T03:30:00-0700",
            "2020/07/01 19:30:00 (JST)",
            "2020-07-01 18:30:00 (UTC+8)",
            "20200701123000",
            "20200701123000000",
            "12:30:00 01-Jul-2020",
            "Wed, 1 Jul 2020 at 12:30:00 CET/CEST",
            "1st July 2020 at 12:30 PM",
            "Wed Jul  1 10:30:00 GMT 2020",
            "Wed Jul  1 12:30:00 2020",
        ] {
            assert_eq!(in_rome(text, None).as_deref(), Some("2020-07-01T10:30:00Z"), "{text}");
        }
    }

    #[test]
    fn day_and_month_are_never_guessed() {
        assert_eq!(in_rome("09/12/2024", None), None);
        assert_eq!(
            in_rome("09/12/2024", Some(DateOrder::DayFirst)).unwrap(),
            "2024-12-09T00:00:00Z"
        );
        assert_eq!(
            in_rome("09/12/24", Some(DateOrder::MonthFirst)).unwrap(),
            "2024-09-12T00:00:00Z"
        );
        assert_eq!(in_rome("12/25/2024", Some(DateOrder::DayFirst)), None);
    }

    #[test]
    fn what_is_not_a_date_is_not_read() {
        for text in [
            "before 19950101",
            "0001-01-01T00:00:00Z",
            "2020-02-30",
            "2020-01-01 25:00",
            "Aug-1996",
        ] {
            assert_eq!(in_rome(text, Some(DateOrder::DayFirst)), None, "{text}");
        }
    }
}
