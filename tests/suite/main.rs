//! The tests of the library and the command, as one program so that it links once.
//!
//! Tests that need CDISC's releases or the corpus are ignored; `.ci/run` runs them.
#![allow(clippy::unwrap_used)]

mod case_tables;
mod casebook;
mod class_pages;
mod code_lists;
mod commands;
mod constraints;
mod corpus;
mod define_rules;
mod describe;
mod diff;
mod diff_properties;
mod durability;
mod edits;
mod endpoint;
mod engines;
mod expansion;
mod explanations;
mod graph_rules;
mod habits;
mod inputs;
mod instances;
mod layers;
mod library;
mod link_mutations;
mod linkml;
mod links;
mod lookups;
mod manual;
mod mappings;
mod odm_xml;
mod plain_text;
mod projections;
mod queries;
mod query_options;
mod readable;
mod reports;
mod round_trip;
mod rules;
mod schedule;
mod server;
mod shacl;
mod source_rules;
mod sparql;
mod studies;
mod subclasses;
mod subject_marker;
mod subjects;
mod summaries;
mod support;
mod trust;
mod xml_schema;
