//! `$Periodic`.

use super::{Content, Result, Source};
use crate::Version;
use mesh_core::PeriodicLink;

impl Content {
    pub(super) fn periodic(&mut self, source: &mut Source) -> Result<()> {
        let order = source.order;
        let is_v4 = self.layout.version == Some(Version::V4_1);
        // Version 2 writes this section as text in binary files too.
        source.order = order.filter(|_| is_v4);
        let mut unknown = 0;
        for _ in 0..source.small_size("the number of periodic links")? {
            let dimension = source.dimension()?;
            let entities =
                [dimension, source.number("an entity tag")?, source.number("an entity tag")?];
            let mut link = PeriodicLink::new(Vec::new());
            link.transform = transform(source, is_v4)?;
            for _ in 0..source.size("the number of periodic nodes")? {
                let mut node = || Ok(self.node_map().get(source.small_size("a node tag")? as i64));
                match (node()?, node()?) {
                    (Some(image), Some(original)) => link.pairs.push([image, original]),
                    _ => unknown += 1,
                }
            }
            self.layout.periodic.push(entities);
            self.links.push(link);
        }
        if unknown > 0 {
            self.lose(format!(
                "{unknown} periodic pairs name nodes that the file does not have, and are dropped"
            ));
        }
        source.order = order;
        Ok(())
    }
}

fn transform(source: &mut Source, is_v4: bool) -> Result<Option<[f64; 16]>> {
    let start = source.mark();
    let count = if is_v4 && !source.is_version_4_0() {
        source.size("the size of the transform")?
    } else if source.order.is_none() {
        16 * usize::from(source.text.keyword("Affine"))
    } else if source.number::<i64>("the number of periodic nodes")? < 0 {
        16
    } else {
        source.text.seek(start);
        0
    };
    if count != 0 && count != 16 {
        return Err(
            source.error_at(start, format_args!("a transform has 16 numbers or none, not {count}"))
        );
    }
    Ok(source.array("numbers of a transform", count)?.try_into().ok())
}
