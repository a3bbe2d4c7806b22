<?xml version="1.0" encoding="UTF-8"?>
<?utpc {"titles": {"teacher Zo\u00e9": "Zo\u00e9 Martin"}, "calendar": {"starts": "2026-09-07", "zone": "Europe/Paris", "skipped": [], "closed": []}}?>
<timetabling name="Stored" nrWeeks="2" nrDaysPerWeek="5" nrSlotsPerDay="48">
  <rooms>
    <room id="amphi" capacity="50"/>
  </rooms>
  <teachers>
    <teacher id="Zoé"/>
  </teachers>
  <courses>
    <course id="algo">
      <part id="lecture" nrSessions="2">
        <classes>
          <class id="algo.lecture.all"/>
        </classes>
        <allowedSlots sessionLength="3"><dailySlots>16</dailySlots><days>1</days><weeks>1-2</weeks></allowedSlots>
        <allowedRooms sessionRooms="1">
          <room refId="amphi"/>
        </allowedRooms>
        <allowedTeachers sessionTeachers="1">
          <teacher refId="Zoé" nrSessions="0-"/>
        </allowedTeachers>
      </part>
    </course>
    <course id="fair">
      <part id="fair" nrSessions="1">
        <classes>
          <class id="fair.all"/>
        </classes>
        <allowedSlots sessionLength="4"><dailySlots>28</dailySlots><days>5</days><weeks>2</weeks></allowedSlots>
        <allowedRooms sessionRooms="0"/>
        <allowedTeachers sessionTeachers="0"/>
      </part>
    </course>
  </courses>
  <students/>
  <rules>
    <rule>
      <selector generator="(teacher, *)" filters=""/>
      <constraint name="no_overlap" type="hard"/>
    </rule>
    <rule>
      <selector generator="(group, *)" filters=""/>
      <constraint name="no_overlap" type="hard"/>
    </rule>
  </rules>
  <solution>
    <groups>
      <group id="g" headCount="20">
        <students/>
        <classes><class refId="algo.lecture.all"/><class refId="fair.all"/></classes>
      </group>
    </groups>
    <sessions>
      <session class="algo.lecture.all" rank="1"><startingSlot dailySlot="16" day="1" week="1"/><rooms><room refId="amphi"/></rooms><teachers><teacher refId="Zoé"/></teachers></session>
      <session class="algo.lecture.all" rank="2"><startingSlot dailySlot="16" day="1" week="2"/><rooms><room refId="amphi"/></rooms><teachers><teacher refId="Zoé"/></teachers></session>
      <session class="fair.all" rank="1"><startingSlot dailySlot="28" day="5" week="2"/><rooms/><teachers/></session>
    </sessions>
  </solution>
</timetabling>
