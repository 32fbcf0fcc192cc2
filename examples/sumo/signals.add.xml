<!-- A template: each run gets a copy with its design's seconds in place of the braces. -->
<additional>
    <tlLogic id="A0" type="static" programID="study" offset="0">
        <phase duration="{main}" state="rrrGGgrrrGGg"/>
        <phase duration="3" state="rrryyyrrryyy"/>
        <phase duration="{side}" state="GGgrrrGGgrrr"/>
        <phase duration="3" state="yyyrrryyyrrr"/>
    </tlLogic>
    <tlLogic id="B0" type="static" programID="study" offset="{offset}">
        <phase duration="{main}" state="rrrGGgrrrGGg"/>
        <phase duration="3" state="rrryyyrrryyy"/>
        <phase duration="{side}" state="GGgrrrGGgrrr"/>
        <phase duration="3" state="yyyrrryyyrrr"/>
    </tlLogic>
</additional>
