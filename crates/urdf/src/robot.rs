//! Bodies as URDF, which has no springs.

use crate::bodies::{Body, Joint};
use crate::xml::{DECLARATION, triple};

pub fn robot(name: &str, bodies: &[Body]) -> String {
    let links = bodies.iter().map(link);
    let joints = bodies.iter().filter_map(|body| Some(joint(body.joint.as_ref()?, &body.name, bodies)));
    format!("{DECLARATION}<robot name=\"{name}\">\n{}</robot>\n", links.chain(joints).collect::<String>())
}

fn link(Body { name, inertial, drawn, .. }: &Body) -> String {
    let (mass, center) = (inertial.mass, triple(&inertial.center));
    let entries = inertial.entries().map(|(key, value)| format!(r#"{key}="{value}""#)).join(" ");
    let visual = drawn.map_or_else(String::new, |cuboid| {
        let (center, size) = (triple(&cuboid.center.get()), triple(&cuboid.size.get()));
        format!(
            r#"
    <visual><origin xyz="{center}"/><geometry><box size="{size}"/></geometry></visual>"#
        )
    });
    format!(
        r#"  <link name="{name}">
    <inertial>
      <origin xyz="{center}"/>
      <mass value="{mass}"/>
      <inertia {entries}/>
    </inertial>{visual}
  </link>
"#
    )
}

fn joint(
    Joint { name, parent, position, axis, limits, damping, friction, .. }: &Joint,
    child: &str,
    bodies: &[Body],
) -> String {
    let (parent, position, axis) = (&bodies[*parent].name, triple(position), triple(axis));
    let limit = limits
        .map_or_else(String::new, |(torque, speed)| format!("\n    <limit effort=\"{torque}\" velocity=\"{speed}\"/>"));
    format!(
        r#"  <joint name="{name}" type="continuous">
    <parent link="{parent}"/>
    <child link="{child}"/>
    <origin xyz="{position}"/>
    <axis xyz="{axis}"/>
    <dynamics damping="{damping}" friction="{friction}"/>{limit}
  </joint>
"#
    )
}
