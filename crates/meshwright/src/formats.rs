//! The table of formats. Each module adapts one crate and holds that crate's options.

#[cfg(feature = "abaqus")]
pub mod abaqus;
#[cfg(feature = "cgns")]
pub mod cgns;
#[cfg(feature = "exodus")]
pub mod exodus;
#[cfg(feature = "gamma")]
pub mod gamma;
#[cfg(feature = "gmsh")]
pub mod gmsh;
#[cfg(feature = "hexz")]
pub mod hexz;
#[cfg(feature = "homf")]
pub mod homf;
#[cfg(feature = "hopr")]
pub mod hopr;
#[cfg(feature = "smesh")]
pub mod smesh;
#[cfg(feature = "vtk")]
pub mod vtk;
#[cfg(feature = "xdmf")]
pub mod xdmf;

use crate::{Format, Limits};

macro_rules! adapters {
    ($($module:ident $feature:literal $with:ident),+) => {
        pub(crate) const ADAPTERS: &[(&str, &[Format])] =
            &[$(#[cfg(feature = $feature)] ($feature, $module::FORMATS)),+];

        /// How to read. Only the part for the file's format is used.
        #[derive(Clone, Debug, Default)]
        #[non_exhaustive]
        pub struct ReadOptions {
            /// The format, if it is not to be told from the content.
            pub format: Option<&'static Format>,
            /// The budget for compressed data and includes.
            pub limits: Limits,
            /// It is told of the bytes that are decoded, as the chunks of a `.hexz` file are.
            #[cfg(feature = "hexz")]
            pub progress: hexcodec::Progress,
            $(
                #[doc = concat!("Options of the `", $feature, "` feature.")]
                #[cfg(feature = $feature)]
                pub $module: $module::ReadOptions,
            )+
        }

        /// How to write. Only the part for the file's format is used.
        #[derive(Clone, Debug, Default)]
        #[non_exhaustive]
        pub struct WriteOptions {
            /// The format, if it is not to be told from the extension.
            pub format: Option<&'static Format>,
            /// Text or binary, for formats that have both under one extension.
            pub encoding: Option<Encoding>,
            $(
                #[doc = concat!("Options of the `", $feature, "` feature.")]
                #[cfg(feature = $feature)]
                pub $module: $module::WriteOptions,
            )+
        }

        $(
            #[cfg(feature = $feature)]
            mesh_core::builders!(ReadOptions { $with $module: $module::ReadOptions });
            #[cfg(feature = $feature)]
            mesh_core::builders!(WriteOptions { $with $module: $module::WriteOptions });
        )+
    };
}

// Detection tries them in this order, so formats with a magic number come first.
adapters!(
    hexz "hexz" with_hexz,
    cgns "cgns" with_cgns,
    exodus "exodus" with_exodus,
    hopr "hopr" with_hopr,
    vtk "vtk" with_vtk,
    xdmf "xdmf" with_xdmf,
    gmsh "gmsh" with_gmsh,
    homf "homf" with_homf,
    gamma "gamma" with_gamma,
    abaqus "abaqus" with_abaqus,
    smesh "smesh" with_smesh
);

mesh_core::builders!(ReadOptions {
    with_format format: Option<&'static Format>,
    with_limits limits: Limits,
});
#[cfg(feature = "hexz")]
mesh_core::builders!(ReadOptions { with_progress progress: hexcodec::Progress });
mesh_core::builders!(WriteOptions {
    with_format format: Option<&'static Format>,
    with_encoding encoding: Option<Encoding>,
});

/// How numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// As decimal text.
    Text,
    /// As machine words.
    Binary,
}
