//! Remedies: what a user can do about a fault. A library holds a remedy as data, and each front end words it.
//! For example, the command writes `--allow-missing`, and Python writes `allow_missing=True`.

use std::fmt;

use crate::quote::{mask_passwords, quoted};

/// Declares an enum in which each variant has a name.
macro_rules! named_enum {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)*
        }

        impl $name {
            /// Returns the name that the library uses, in snake case.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }

            fn named(name: &str) -> Option<Self> {
                match name {
                    $($text => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

named_enum! {
    /// An operation that a remedy may name.
    Operation {
        /// Checking an input.
        Check = "check",
        /// Packing loose files.
        Pack = "pack",
        /// Making a reference lead to another file.
        Relink = "relink",
        /// Removing parts.
        Remove = "remove",
        /// Renaming or moving parts.
        Rename = "rename",
        /// Repairing a container.
        Repair = "repair",
        /// Signing a container.
        Sign = "sign",
        /// Unpacking a container.
        Unpack = "unpack",
        /// Verifying signatures.
        Verify = "verify",
    }
}

named_enum! {
    /// An option that a remedy may name.
    Setting {
        /// Show every finding.
        All = "all",
        /// Write a container although a document is damaged.
        AllowDamaged = "allow_damaged",
        /// Write a container although files are missing.
        AllowMissing = "allow_missing",
        /// Accept parts that no signature covers.
        AllowUnsignedParts = "allow_unsigned_parts",
        /// Remove the signatures.
        DropSignatures = "drop_signatures",
        /// Make a change that would otherwise be refused.
        Force = "force",
        /// Unpack the parts that are not damaged.
        KeepGoing = "keep_going",
        /// Repair faults while packing.
        Mend = "mend",
        /// Apply only the rules for any OPC package.
        OpcOnly = "opc_only",
        /// Replace an output that exists.
        Overwrite = "overwrite",
        /// Check each container below a folder.
        Recursive = "recursive",
        /// The time at which certificates have to be valid.
        At = "at",
        /// The folder that stands for the package root.
        Base = "base",
        /// Files to leave out.
        Exclude = "exclude",
        /// Files to add.
        Include = "include",
        /// The key to sign with.
        Key = "key",
        /// A document that is a library.
        Library = "library",
        /// The folder for a path or URL prefix.
        Map = "map",
        /// The part name for a file that is added.
        Name = "name",
        /// The code page of item names.
        NameEncoding = "name_encoding",
        /// An object to select.
        Object = "object",
        /// The password of a key.
        Password = "password",
        /// Further rules to apply.
        Profile = "profile",
        /// The verdict to reach.
        Require = "require",
        /// A role to select or to give.
        Role = "role",
        /// A document that is a root.
        Root = "root",
        /// A folder in which to look for missing files.
        Search = "search",
        /// The certificates to trust.
        Trust = "trust",
        /// The limit on the size of all parts.
        MaxTotalSize = "max_total_size",
        /// The limit on the size of one part.
        MaxPartSize = "max_part_size",
        /// The limit on the compression ratio.
        MaxRatio = "max_ratio",
        /// The limit on the number of parts.
        MaxParts = "max_parts",
        /// The limit on the depth of XML.
        MaxDepth = "max_depth",
        /// The limit on the length of a value.
        MaxValueLength = "max_value_length",
        /// The limit on the size of package XML.
        MaxPackageXml = "max_package_xml",
        /// The limit on the findings that are kept.
        MaxFindings = "max_findings",
        /// The limit on the length of a name.
        MaxNameLength = "max_name_length",
        /// The limit on the number of references.
        MaxReferences = "max_references",
        /// The limit on the places that are kept.
        MaxPlaces = "max_places",
        /// The limit on the memory for a model.
        MaxModelSize = "max_model_size",
        /// The limit on the number of signatures.
        MaxSignatures = "max_signatures",
        /// The limit on containers within containers.
        MaxNesting = "max_nesting",
        /// Sets the limit on the nodes of a 3D scene.
        MaxSceneNodes = "max_scene_nodes",
    }
}

impl Operation {
    /// Returns the remedy of running this operation.
    pub const fn remedy(self) -> Remedy {
        Remedy::named(Some(self.name()), None)
    }

    /// Returns the remedy of running this operation with an option.
    pub const fn with(self, setting: Setting) -> Remedy {
        Remedy::named(Some(self.name()), Some(setting.name()))
    }
}

impl Setting {
    /// Returns the remedy of setting this option.
    pub const fn remedy(self) -> Remedy {
        Remedy::named(None, Some(self.name()))
    }

    /// Returns the remedy of giving this option a value. See [`Remedy::to`].
    pub fn to(self, value: impl Into<String>) -> Remedy {
        self.remedy().to(value)
    }

    /// Whether this option is only turned on or off, and takes no value.
    pub fn is_switch(self) -> bool {
        matches!(
            self,
            Self::All
                | Self::AllowDamaged
                | Self::AllowMissing
                | Self::AllowUnsignedParts
                | Self::DropSignatures
                | Self::Force
                | Self::KeepGoing
                | Self::Mend
                | Self::OpcOnly
                | Self::Overwrite
                | Self::Recursive
        )
    }
}

/// A [`Setting`] to change, an [`Operation`] to run, or both.
///
/// ```
/// use amlx_text::{Operation, Setting};
///
/// let remedy = Operation::Repair.with(Setting::Search).to("DIR");
/// assert_eq!(remedy.setting(), Some(Setting::Search));
/// assert_eq!(remedy.to_string(), "`repair` with the option `search` set to `DIR`");
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Remedy {
    // The operation and the option are stored by name, because the deprecated constructors accept any name.
    operation: Option<&'static str>,
    option: Option<&'static str>,
    value: Option<String>,
    operands: Vec<String>,
}

impl Remedy {
    const fn named(operation: Option<&'static str>, option: Option<&'static str>) -> Self {
        Self { operation, option, value: None, operands: Vec::new() }
    }

    /// Gives the option a value. A value that the user has to fill in is written in capitals, as in `DIR`.
    #[must_use]
    pub fn to(self, value: impl Into<String>) -> Self {
        Self { value: Some(mask_passwords(value.into())), ..self }
    }

    /// Gives the operation its operands: first the path of the input, then any others.
    #[must_use]
    pub fn on(self, operands: impl IntoIterator<Item = String>) -> Self {
        Self { operands: operands.into_iter().map(mask_passwords).collect(), ..self }
    }

    /// Returns the operation to run. `None` means the operation that gave the advice.
    pub fn operation_to_run(&self) -> Option<Operation> {
        Operation::named(self.operation?)
    }

    /// Returns the option to set.
    pub fn setting(&self) -> Option<Setting> {
        Setting::named(self.option?)
    }

    /// Returns the name of the [operation to run](Self::operation_to_run).
    pub fn operation(&self) -> Option<&'static str> {
        self.operation
    }

    /// Returns the name of the [option to set](Self::setting).
    pub fn option(&self) -> Option<&'static str> {
        self.option
    }

    /// Returns the option's value. It is `None` for a switch, and if the remedy only names the option.
    pub fn value(&self) -> Option<&str> {
        self.value.as_deref()
    }

    /// Returns the operands of the operation. There are none unless the remedy is a whole call.
    pub fn operands(&self) -> &[String] {
        &self.operands
    }

    /// Returns the remedy of setting the option with this name.
    #[deprecated(note = "use `Setting::remedy`")]
    pub const fn set(option: &'static str) -> Self {
        Self::named(None, Some(option))
    }

    /// Returns the remedy of running the operation with this name.
    #[deprecated(note = "use `Operation::remedy`")]
    pub const fn run(operation: &'static str) -> Self {
        Self::named(Some(operation), None)
    }

    /// Returns the remedy of running an operation with an option, both given by name.
    #[deprecated(note = "use `Operation::with`")]
    pub const fn run_with(operation: &'static str, option: &'static str) -> Self {
        Self::named(Some(operation), Some(option))
    }
}

/// Words the remedy with the names that the library uses.
impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.operation, self.option) {
            (Some(operation), Some(option)) => {
                write!(f, "`{operation}` with the option `{option}`")?
            }
            (Some(operation), None) => write!(f, "`{operation}`")?,
            (None, option) => write!(f, "the option `{}`", option.unwrap_or_default())?,
        }
        if let [_, others @ ..] = self.operands() {
            let others: Vec<String> = others.iter().map(|operand| quoted(operand)).collect();
            write!(f, " with {}", others.join(" and "))?;
        }
        if let Some(value) = self.value() {
            write!(f, " set to {}", quoted(value))?;
        }
        Ok(())
    }
}
