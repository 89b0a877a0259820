//! Writes a mesh as DOLFINx does: a grid `mesh`, a grid for the tags of each dimension, and a collection of steps.

mod fields;
mod items;
mod parts;
mod tags;

use crate::convention::{Layout, TAG, attribute_type};
use crate::{Error, WriteOptions};
use fields::{Attribute, Fields};
use items::{Item, Items};
use mesh_core::bridge::{groups_with_labels, refuse_high_orders};
use mesh_core::{Entity, Feature, Keeps, LossKind, Losses, Mesh};
use mesh_text::xml;
use parts::Part;
use std::io::{self, Write};
use tags::{Set, Tags};

const KEEPS: Keeps = Keeps::new(&[
    Feature::BezierBasis,
    Feature::CellLabels,
    Feature::CellOrder,
    Feature::Comments,
    Feature::Fields,
    Feature::Groups,
    Feature::Polytopes,
    Feature::Weights,
]);

/// Writes a file whose arrays are inline, and returns what it could not hold.
pub fn write(mesh: &Mesh, out: impl Write, _: &WriteOptions) -> Result<Losses, Error> {
    write_files(mesh, out, None)
}

/// Writes a file whose arrays go to `heavy`, an HDF5 file that is to lie beside it under `name`. DOLFINx
/// looks for it under the stem of the XDMF file with `.h5`.
pub fn write_with_heavy_data(
    mesh: &Mesh,
    out: impl Write,
    (name, mut heavy): (&str, impl Write),
    _: &WriteOptions,
) -> Result<Losses, Error> {
    if name.trim() != name || name.contains([':', '|', '\\']) || name.contains(char::is_control) {
        let message =
            format!("XDMF cannot name the file {name:?}; choose a name without `:`, `|` and `\\`");
        return Err(mesh_core::Error::Unsupported(message).into());
    }
    write_files(mesh, out, Some((name, &mut heavy)))
}

fn write_files(
    mesh: &Mesh,
    mut out: impl Write,
    heavy: Option<(&str, &mut dyn Write)>,
) -> Result<Losses, Error> {
    let mut losses = KEEPS.losses(mesh);
    let mesh = &*mesh.to_plain_nodes(&mut losses)?;
    refuse_high_orders(mesh, "XDMF")?;
    if mesh.node_count().max(mesh.cell_count()) > i32::MAX as usize {
        let message = "an XDMF file is written with at most 2,147,483,647 nodes, and as many cells";
        return Err(mesh_core::Error::Unsupported(message.into()).into());
    }
    let layout = Layout::of(mesh);
    let parts = parts::of(mesh, &layout, &mut losses);
    let groups = groups_with_labels(mesh, &mut losses);
    let tags = Tags::new(mesh, &groups, &parts, &layout, &mut losses);
    let fields = Fields::new(mesh, &mut losses);
    let comments = Vec::from_iter(mesh.comments().iter().map(|line| safe_comment(line)));
    if comments != mesh.comments() {
        losses.record(
            LossKind::Changed(Feature::Comments),
            "comments lose what XML cannot hold in one",
        );
    }
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    for comment in comments {
        writeln!(out, "<!-- {comment} -->")?;
    }
    let items = Items::new(heavy.as_ref().map(|(name, _)| *name));
    let mut writer = Writer { mesh, parts: &parts, out, items, losses, grids: 0 };
    writer.document(&tags, &fields)?;
    if let Some((_, heavy)) = heavy {
        writer.items.write_heavy_data(heavy)?;
    }
    Ok(writer.losses)
}

/// Angle brackets stay, since credits have addresses in them.
fn safe_comment(line: &str) -> String {
    let is_unsafe = |letter| xml::is_forbidden(letter) || "\r\n".contains(letter);
    line.replace(is_unsafe, " ").replace("--", "- ").trim_end().to_owned()
}

struct Writer<'m, W> {
    mesh: &'m Mesh,
    parts: &'m [Part],
    out: W,
    items: Items<'m>,
    losses: Losses,
    /// Those so far in the domain.
    grids: usize,
}

impl<'m, W: Write> Writer<'m, W> {
    fn document(&mut self, tags: &Tags, fields: &Fields<'m>) -> io::Result<()> {
        writeln!(self.out, r#"<Xdmf Version="3.0" xmlns:xi="http://www.w3.org/2001/XInclude">"#)?;
        writeln!(self.out, "  <Domain>")?;
        let mut homes = Vec::new();
        for (place, part) in self.parts.iter().enumerate() {
            let name = &tags.grid_names[place];
            self.open_grid(if place == 0 { "mesh" } else { name }, place)?;
            homes.push(self.grids);
            if place > 0 {
                self.tags(tags, place)?;
            }
            for attribute in fields.on(part, place == 0, None, &mut self.losses) {
                self.attribute(attribute, 6)?;
            }
            tags.sets.iter().filter(|set| set.part == place).try_for_each(|set| self.set(set))?;
            writeln!(self.out, "    </Grid>")?;
            if place == 0 && tags.has_any(part) {
                self.open_grid(name, 0)?;
                self.tags(tags, 0)?;
                writeln!(self.out, "    </Grid>")?;
            }
        }
        for (place, home) in homes.into_iter().enumerate() {
            let name = if place == 0 {
                "steps".to_owned()
            } else {
                format!("{}_steps", tags.grid_names[place])
            };
            self.steps(fields, &name, place, home)?;
        }
        writeln!(self.out, "  </Domain>\n</Xdmf>")
    }

    /// Only the first grid has the nodes. DOLFINx follows no include, and wants the cells in each.
    fn open_grid(&mut self, name: &str, place: usize) -> io::Result<()> {
        let mesh = self.mesh;
        let part = &self.parts[place];
        let name = self.text(name, Feature::Groups);
        writeln!(self.out, r#"    <Grid Name="{name}" GridType="Uniform">"#)?;
        writeln!(self.out, "      <Topology {}>", part.attributes(mesh))?;
        self.items.write(&mut self.out, &format!("Mesh/topology{place}"), part.item(mesh), 8)?;
        writeln!(self.out, "      </Topology>")?;
        self.grids += 1;
        if self.grids > 1 {
            return self.include(1, "Geometry", 6);
        }
        let dimension = mesh.space_dimension().max(2);
        if dimension != mesh.space_dimension() {
            self.losses.record(LossKind::Changed(Feature::Nodes), "the space dimension becomes 2");
        }
        writeln!(self.out, r#"      <Geometry GeometryType="{}">"#, &"XYZ"[..dimension])?;
        self.items.write(&mut self.out, "Mesh/geometry", Item::points(mesh, dimension), 8)?;
        writeln!(self.out, "      </Geometry>")
    }

    fn include(&mut self, grid: usize, element: &str, indent: usize) -> io::Result<()> {
        writeln!(
            self.out,
            r#"{:indent$}<xi:include xpointer="xpointer(/Xdmf/Domain/Grid[{grid}]/{element})"/>"#,
            ""
        )
    }

    /// A name as the value of an attribute.
    fn text(&mut self, name: &str, feature: Feature) -> String {
        let safe = xml::safe_name(name);
        if safe != name {
            let message = format!("{name:?} is called {safe:?}");
            if self.losses.iter().all(|known| known != message) {
                self.losses.record(LossKind::Changed(feature), message);
            }
        }
        xml::escape(&safe)
    }

    fn information(&mut self, name: &str, value: i64, indent: usize) -> io::Result<()> {
        let name = self.text(name, Feature::Groups);
        writeln!(self.out, r#"{:indent$}<Information Name="{name}" Value="{value}"/>"#, "")
    }

    fn tags(&mut self, tags: &Tags, place: usize) -> io::Result<()> {
        for (_, tag, name) in tags.names.iter().filter(|(own, ..)| *own == place) {
            self.information(name, *tag, 6)?;
        }
        let item = Item::values(tags.of(&self.parts[place]).into(), 1);
        let name = tags.grid_names[place].clone();
        self.attribute(Attribute { name, entity: Entity::Cells, kind: Default::default(), item }, 6)
    }

    fn attribute(&mut self, attribute: Attribute<'m>, indent: usize) -> io::Result<()> {
        let Attribute { name, entity, kind, item } = attribute;
        let name = self.text(&name, Feature::Fields);
        let attribute_type = attribute_type(kind, item.width);
        writeln!(
            self.out,
            r#"{:indent$}<Attribute Name="{name}" AttributeType="{attribute_type}" Center="{}">"#,
            "",
            center(entity)
        )?;
        let path = self.items.fresh_path("Attribute");
        self.items.write(&mut self.out, &path, item, indent + 2)?;
        writeln!(self.out, "{:indent$}</Attribute>", "")
    }

    fn set(&mut self, set: &Set) -> io::Result<()> {
        let name = self.text(&set.group.name, Feature::Groups);
        writeln!(self.out, r#"      <Set Name="{name}" SetType="{}">"#, center(set.group.entity))?;
        let path = self.items.fresh_path("Set");
        let rows = Vec::from_iter(set.rows.iter().map(|&row| row as i32));
        self.items.write(&mut self.out, &path, Item::values(rows.into(), 1), 8)?;
        set.group.tag.map_or(Ok(()), |tag| self.information(TAG, tag, 8))?;
        writeln!(self.out, "      </Set>")
    }

    /// `home` is the position, from 1, of the grid that has the part's cells.
    fn steps(
        &mut self,
        fields: &Fields<'m>,
        name: &str,
        place: usize,
        home: usize,
    ) -> io::Result<()> {
        let part = &self.parts[place];
        let on = |step| fields.on(part, place == 0, Some(step), &mut self.losses);
        let steps = Vec::from_iter((0..fields.times.len()).map(on));
        if steps.iter().all(Vec::is_empty) {
            return Ok(());
        }
        let name = self.text(name, Feature::Groups);
        writeln!(
            self.out,
            r#"    <Grid Name="{name}" GridType="Collection" CollectionType="Temporal">"#
        )?;
        for (attributes, time) in steps.into_iter().zip(&fields.times) {
            writeln!(self.out, r#"      <Grid Name="{name}" GridType="Uniform">"#)?;
            self.include(home, "Topology", 8)?;
            self.include(1, "Geometry", 8)?;
            writeln!(self.out, r#"        <Time Value="{time:?}"/>"#)?;
            attributes.into_iter().try_for_each(|attribute| self.attribute(attribute, 8))?;
            writeln!(self.out, "      </Grid>")?;
        }
        writeln!(self.out, "    </Grid>")
    }
}

const fn center(entity: Entity) -> &'static str {
    if matches!(entity, Entity::Nodes) { "Node" } else { "Cell" }
}
