//! The C interface, as `include/cec_plugin.h` declares it, and the messages that frame the others.
//!
//! Only a host needs this module. [`export_plugin!`](crate::export_plugin) is the plugin's side of it.

use std::ffi::c_char;

use serde::{Deserialize, Serialize};

/// The version of the table and of the messages.
pub const VERSION: u32 = 1;

/// The one symbol that a plugin exports, an [`Entry`].
pub const ENTRY_SYMBOL: &str = "cec_plugin_entry";

/// Returns a table that lasts as long as the process.
pub type Entry = unsafe extern "C" fn() -> *const Table;

/// Asks the shape or check kind at a position in the manifest. The request stays the caller's.
pub type Method = unsafe extern "C" fn(position: u32, request: *const c_char) -> *mut c_char;

/// What the table of every ABI version starts with.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Header {
    /// [`VERSION`].
    pub abi_version: u32,
    /// The size of the whole table in bytes.
    pub size: u32,
}

/// A plugin's functions. Each message is NUL-terminated JSON, and each reply is a [`Reply`].
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Table {
    /// To be checked before the rest is read.
    pub header: Header,
    /// Replies with the [`Manifest`].
    pub describe: Option<unsafe extern "C" fn() -> *mut c_char>,
    /// From a [`FailingPair`](crate::FailingPair) to a list of [`Proposal`](crate::Proposal)s.
    pub propose: Option<Method>,
    /// From a [`Spec`](crate::Spec) to a list of [`Check`](crate::Check)s.
    pub checks: Option<Method>,
    /// Frees a reply.
    pub release: Option<unsafe extern "C" fn(reply: *mut c_char)>,
}

/// What every function answers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reply<T> {
    /// The answer.
    Ok(T),
    /// Why there is none. This ends the run.
    Error(String),
}

/// What a plugin provides.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    /// The plugin's name.
    pub name: String,
    /// Its own version.
    pub version: String,
    /// Its relation shapes.
    #[serde(default)]
    pub shapes: Vec<ShapeEntry>,
    /// Its check kinds.
    #[serde(default)]
    pub check_kinds: Vec<KindEntry>,
}

/// A relation shape in a manifest.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ShapeEntry {
    /// Its name.
    pub name: String,
    /// What it proposes, in a line.
    pub description: String,
}

/// A check kind in a manifest.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KindEntry {
    /// Its name.
    pub name: String,
    /// What it checks, in a line.
    pub description: String,
    /// Whether a failure leaves the verdict alone.
    pub informational: bool,
}
