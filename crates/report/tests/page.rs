//! The page as a file. `tests/test_report_page.py` at the project's root tries it in a browser.

use astrobed_report::page::*;

fn page(text: &str, verdict: Verdict) -> Page {
    let text = || text.to_owned();
    Page {
        title: text(),
        description: text(),
        verdict,
        warnings: vec![text()],
        facts: vec![(text(), text())],
        checks: vec![check(&text(), true)],
        tables: vec![Table { title: text(), columns: vec![text()], rows: vec![vec![text()]] }],
        phases: vec![PhaseSpan { name: text(), start: 0.0, end: 1.0 }],
        events: vec![(0.5, text())],
        scenario: text(),
        ..Page::default()
    }
}

fn check(text: &str, passed: bool) -> CheckRow {
    let text = || text.to_owned();
    CheckRow { name: text(), description: text(), value: text(), limit: text(), window: text(), passed, worst: None }
}

#[test]
fn text_never_becomes_markup() {
    let text = "</script><marquee>&amp;{title}";
    let html = page(text, Verdict::Incomplete(text.to_owned())).html().unwrap();
    assert!(!html.contains("<marquee"));
    assert!(html.contains("<h1>&lt;/script&gt;&lt;marquee&gt;&amp;amp;{title}</h1>"));
}

#[test]
fn failures_are_counted_and_listed_first() {
    let checks = vec![check("wheel_speed", true), check("pointing_error", false), check("sun_angle", true)];
    let html = Page { checks, ..page("run", Verdict::Failed) }.html().unwrap();
    let places = ["1 of 3 checks failed", "pointing_error", "wheel_speed", "sun_angle"].map(|text| html.find(text));
    assert!(places[0].is_some() && places.is_sorted(), "{places:?}");
}

#[test]
fn forty_long_series_of_noise_take_under_six_megabytes_before_their_detail_and_under_six_bytes_a_sample_in_it() {
    // Just short of a halving, when an envelope is at its fullest.
    const STEPS: u32 = 5000 * 64 - 1;
    let time = |step| f64::from(step) / 10.0;
    let noise = |step, channel| libm::sin(f64::from(step) * f64::from(step + channel));

    let series = (0..40).map(|channel| {
        let mut points = Envelope::default();
        (0..STEPS).for_each(|step| points.push(time(step), noise(step, channel) / (1.01 + noise(step, channel + 40))));
        Series { name: String::new(), stroke: Stroke::Solid, points }
    });
    let plot = Plot {
        group: String::new(),
        title: String::new(),
        unit: String::new(),
        logarithmic: false,
        series: series.collect(),
        limits: Vec::new(),
    };
    let mut playback = Playback::default();
    for step in 0..STEPS {
        let attitude = [0, 1, 2, 3].map(|axis| noise(step, axis));
        let frames = vec![Pose { position: [0.0; 3], attitude }];
        playback
            .samples
            .push(time(step), Sample { frames, target: None, reference: Some(attitude), sun: [1.0, 0.0, 0.0] });
    }

    let html = Page { plots: vec![plot], playback, ..page("run", Verdict::Passed) }.html().unwrap();
    let opening = html.find(r#"id="detail""#).unwrap();
    assert!(opening < 6_000_000 && html.len() - opening < 6 * 40 * STEPS as usize, "{opening} of {}", html.len());
}
