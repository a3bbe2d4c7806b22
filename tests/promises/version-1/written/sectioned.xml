<?xml version="1.0" encoding="UTF-8"?>
<timetabling name="" nrWeeks="1" nrDaysPerWeek="2" nrSlotsPerDay="24">
  <rooms>
    <room id="hall" capacity="9"/>
  </rooms>
  <teachers>
    <teacher id="ada"/>
  </teachers>
  <courses>
    <course id="algo">
      <part id="lecture" nrSessions="1">
        <classes>
          <class id="all"/>
        </classes>
        <allowedSlots sessionLength="1"><dailySlots>9-11</dailySlots><days>1-2</days><weeks>1</weeks></allowedSlots>
        <allowedRooms sessionRooms="1">
          <room refId="hall"/>
        </allowedRooms>
        <allowedTeachers sessionTeachers="1">
          <teacher refId="ada" nrSessions="0-"/>
        </allowedTeachers>
      </part>
      <part id="lab" nrSessions="1">
        <classes>
          <class id="a" parent="all" maxHeadCount="2"/>
          <class id="b" parent="all" maxHeadCount="2"/>
        </classes>
        <allowedSlots sessionLength="1"><dailySlots>9-11</dailySlots><days>1-2</days><weeks>1</weeks></allowedSlots>
        <allowedRooms sessionRooms="0"/>
        <allowedTeachers sessionTeachers="0"/>
      </part>
    </course>
    <course id="art">
      <part id="studio" nrSessions="1">
        <classes>
          <class id="only" maxHeadCount="2"/>
        </classes>
        <allowedSlots sessionLength="2"><dailySlots>14</dailySlots><days>1-2</days><weeks>1</weeks></allowedSlots>
        <allowedRooms sessionRooms="0"/>
        <allowedTeachers sessionTeachers="0"/>
      </part>
    </course>
  </courses>
  <students>
    <student id="s1"><courses><course refId="algo"/><course refId="art"/></courses></student>
    <student id="s2"><courses><course refId="algo"/><course refId="art"/></courses></student>
    <student id="s3"><courses><course refId="algo"/></courses></student>
    <student id="s4"><courses><course refId="algo"/></courses></student>
  </students>
  <rules>
    <rule>
      <selector generator="(group, *)" filters=""/>
      <constraint name="no_overlap" type="hard"/>
    </rule>
    <rule>
      <selector generator="(teacher, *)" filters=""/>
      <constraint name="no_overlap" type="hard"/>
    </rule>
  </rules>
  <solution>
    <groups>
      <group id="g1" headCount="2">
        <students><student refId="s1"/><student refId="s2"/></students>
        <classes><class refId="all"/><class refId="b"/><class refId="only"/></classes>
      </group>
      <group id="g2" headCount="2">
        <students><student refId="s3"/><student refId="s4"/></students>
        <classes><class refId="all"/><class refId="a"/></classes>
      </group>
    </groups>
  </solution>
</timetabling>
