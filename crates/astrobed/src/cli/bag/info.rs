//! `astrobed bag info`.

use std::path::PathBuf;

use astrobed_bag::{Ending, Inventory, Tally};
use astrobed_gnc::time::seconds;
use clap::Args;
use serde_json::{Value, json};

#[derive(Args)]
pub struct Arguments {
    /// A bag, one of its files, or the results folder that holds it
    #[arg(value_parser = super::located)]
    bag: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(Arguments { bag, json }: &Arguments) -> anyhow::Result<u8> {
    let mut inventory = Inventory::take(bag)?;
    inventory.topics.sort_by(|first, second| first.channel.topic.cmp(&second.channel.topic));
    let text = if *json { format!("{:#}", record(&inventory)) } else { listing(&inventory) };
    crate::cli::terminal::print(text)?;
    super::warn_of(bag, &inventory);
    Ok(0)
}

fn record(inventory: &Inventory) -> Value {
    let topic = |Tally { channel, messages }: &Tally| {
        let (reliable, latched) = (channel.qos.is_reliable, channel.qos.is_latched);
        (
            channel.topic.clone(),
            json!({"type": channel.kind.name, "count": messages, "reliable": reliable, "latched": latched}),
        )
    };
    let mut topics = serde_json::Map::new();
    for (name, entry) in inventory.topics.iter().map(topic) {
        // A topic that was recorded with two types.
        let name = if topics.contains_key(&name) {
            format!("{name} ({})", entry["type"].as_str().unwrap_or_default())
        } else {
            name
        };
        topics.insert(name, entry);
    }
    json!({
        "messages": inventory.messages(),
        "start": inventory.span.map(|(first, _)| seconds(first)),
        "duration": seconds(inventory.duration()),
        "complete": inventory.ending == Ending::Whole,
        "at_time_zero": inventory.at_time_zero,
        "topics": topics,
    })
}

fn listing(inventory: &Inventory) -> String {
    let ending = if inventory.ending == Ending::Whole { "" } else { "; the bag is cut short" };
    let mut lines = vec![format!("{} messages in {} s{ending}", inventory.messages(), seconds(inventory.duration()))];
    let width =
        inventory.topics.iter().map(|tally| tally.channel.topic.chars().count()).max().unwrap_or_default().min(60);
    lines.extend(inventory.topics.iter().map(|Tally { channel, messages }| {
        // A bag's text must not steer the terminal.
        let (topic, kind) = (channel.topic.escape_debug().to_string(), channel.kind.name.escape_debug());
        format!("  {topic:width$} {messages:>9}  {kind}")
    }));
    lines.join("\n")
}
