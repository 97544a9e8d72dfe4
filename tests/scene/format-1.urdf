<!-- Frozen, as format-1.toml is. -->
<robot name="post">
  <link name="base"/>
  <link name="column"/>
  <link name="boom"/>
  <link name="pointer"/>
  <link name="tool0"/>
  <joint name="pan" type="continuous">
    <parent link="base"/><child link="column"/><axis xyz="0 0 1"/>
  </joint>
  <joint name="lift" type="revolute">
    <parent link="column"/><child link="boom"/><origin xyz="0 0 0.1"/><axis xyz="0 -1 0"/>
    <limit lower="-1" upper="2" effort="5" velocity="3"/>
  </joint>
  <joint name="short" type="fixed"><parent link="boom"/><child link="pointer"/><origin xyz="0.2 0 0"/></joint>
  <joint name="long" type="fixed"><parent link="boom"/><child link="tool0"/><origin xyz="0.3 0 0"/></joint>
</robot>
