//! The model as JSON. `docs/specification.schema.json` is the schema of these types.

mod entries;
mod reader;
mod span;
mod text;
mod whole;
mod writer;

use serde::{Deserialize, Serialize};

use entries::Entries;
pub(super) use reader::read;
use span::Span;
use text::Text;
use whole::Whole;
pub(super) use writer::write;

const VERSION: i64 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a specification", bound(deserialize = "'de: 'a"))]
struct Document<'a> {
    #[serde(rename = "$schema")]
    _schema: Option<Text<'a>>,
    #[serde(rename = "version")]
    _version: Whole,
    #[serde(default)]
    params: Vec<Text<'a>>,
    #[serde(default)]
    alphabet: Vec<Text<'a>>,
    #[serde(default)]
    groups: Entries<'a>,
    #[serde(default)]
    weights: Vec<Text<'a>>,
    initial: Vec<Text<'a>>,
    #[serde(default)]
    hardware: Vec<Hardware<'a>>,
    #[serde(default)]
    prices: Vec<Price<'a>>,
    #[serde(default)]
    needs: Vec<Need<'a>>,
    states: Vec<State<'a>>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "a state", bound(deserialize = "'de: 'a"))]
struct State<'a> {
    name: Text<'a>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    labels: Vec<Text<'a>>,
    #[serde(default)]
    transitions: Vec<Transition<'a>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    require: Vec<Formula<'a>>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "a transition", bound(deserialize = "'de: 'a"))]
struct Transition<'a> {
    action: Text<'a>,
    target: Text<'a>,
    #[serde(default)]
    must: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    span: Option<Span>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    spans: Vec<Span>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "lowercase", bound(deserialize = "'de: 'a"))]
enum Formula<'a> {
    Constant(bool),
    Transition(Whole),
    Param(Text<'a>),
    Hardware(Text<'a>),
    Not(Box<Self>),
    And(Vec<Self>),
    Or(Vec<Self>),
    Xor(Vec<Self>),
    One(Vec<Self>),
    Implies(Box<[Self; 2]>),
    Iff(Box<[Self; 2]>),
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "a piece of hardware", bound(deserialize = "'de: 'a"))]
struct Hardware<'a> {
    name: Text<'a>,
    investment: Whole,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "a price", bound(deserialize = "'de: 'a"))]
struct Price<'a> {
    action: Text<'a>,
    price: Whole,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "a need", bound(deserialize = "'de: 'a"))]
struct Need<'a> {
    action: Text<'a>,
    condition: Formula<'a>,
}
