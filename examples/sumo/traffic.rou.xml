<!-- A quarter of an hour of a morning's rush. Cars arrive at random, at the given rate a second. -->
<routes>
    <flow id="east" from="left0A0" to="B0right0" period="exp(0.18)" end="900" departSpeed="max"/>
    <flow id="west" from="right0B0" to="A0left0" period="exp(0.08)" end="900" departSpeed="max"/>
    <flow id="south_at_A" from="top0A0" to="A0bottom0" period="exp(0.06)" end="900" departSpeed="max"/>
    <flow id="north_at_A" from="bottom0A0" to="A0top0" period="exp(0.04)" end="900" departSpeed="max"/>
    <flow id="joining_at_A" from="bottom0A0" to="B0right0" period="exp(0.02)" end="900" departSpeed="max"/>
    <flow id="south_at_B" from="top1B0" to="B0bottom1" period="exp(0.06)" end="900" departSpeed="max"/>
    <flow id="north_at_B" from="bottom1B0" to="B0top1" period="exp(0.06)" end="900" departSpeed="max"/>
</routes>
