<?xml version="1.0" encoding="UTF-8"?>
<?utpc {"clock": true, "weekdays": [0, 1, 2, 3, 6], "calendar": {"starts": "2027-01-10", "zone": null, "skipped": ["2027-01-18"], "closed": []}}?>
<timetabling name="" nrWeeks="3" nrDaysPerWeek="5" nrSlotsPerDay="24">
  <rooms>
    <room id="hall" capacity="999999999"/>
  </rooms>
  <teachers/>
  <courses>
    <course id="c">
      <part id="p" nrSessions="1">
        <classes>
          <class id="a"/>
          <class id="b"/>
          <class id="c"/>
        </classes>
        <allowedSlots sessionLength="1"><dailySlots>0-23</dailySlots><days>1-5</days><weeks>1-3</weeks></allowedSlots>
        <allowedRooms sessionRooms="1">
          <room refId="hall"/>
        </allowedRooms>
        <allowedTeachers sessionTeachers="0"/>
      </part>
    </course>
  </courses>
  <students/>
  <rules>
    <rule>
      <selector generator="(part, *)" filters=""/>
      <constraint name="forbidden_slots" type="hard"><parameters><parameter name="first">0</parameter><parameter name="last">95</parameter></parameters></constraint>
    </rule>
  </rules>
  <solution>
    <groups/>
    <sessions>
      <session class="a" rank="1"><startingSlot dailySlot="9" day="5" week="2"/><rooms><room refId="hall"/></rooms><teachers/></session>
      <session class="b" rank="1"><startingSlot dailySlot="10" day="1" week="2"/><rooms><room refId="hall"/></rooms><teachers/></session>
      <session class="c" rank="1"><startingSlot dailySlot="11" day="4" week="3"/><rooms><room refId="hall"/></rooms><teachers/></session>
    </sessions>
  </solution>
</timetabling>
