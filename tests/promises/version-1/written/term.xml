<?xml version="1.0" encoding="UTF-8"?>
<?utpc {"titles": {"rule 3": "weekly lectures", "course algo": "Algorithms", "part lab": "Practical work", "room hall": "Great hall", "teacher Zo\u00e9": "Zo\u00e9 Martin"}, "calendar": {"starts": "2026-10-19", "zone": "Europe/Paris", "skipped": ["2026-10-26"], "closed": ["2026-11-11"]}}?>
<timetabling name="Autumn term" nrWeeks="3" nrDaysPerWeek="5" nrSlotsPerDay="48">
  <rooms>
    <room id="hall" capacity="60"/>
    <room id="B 101" label="lab" capacity="20"/>
    <room id="b102" label="lab" capacity="20"/>
    <room id="online" capacity="-1"/>
  </rooms>
  <teachers>
    <teacher id="Zoé" label="staff"/>
    <teacher id="bao"/>
  </teachers>
  <courses>
    <course id="algo" label="core">
      <part id="lecture" nrSessions="2">
        <classes>
          <class id="all"/>
        </classes>
        <allowedSlots sessionLength="3"><dailySlots>17,21,28</dailySlots><days>1-4</days><weeks>1-3</weeks></allowedSlots>
        <allowedRooms sessionRooms="1">
          <room refId="hall"/>
        </allowedRooms>
        <allowedTeachers sessionTeachers="1">
          <teacher refId="Zoé" nrSessions="0-"/>
        </allowedTeachers>
      </part>
      <part id="lab" label="practice" nrSessions="2">
        <classes>
          <class id="a" parent="all" maxHeadCount="20"/>
          <class id="b" parent="all" maxHeadCount="20"/>
        </classes>
        <allowedSlots sessionLength="4"><dailySlots>17,21,28</dailySlots><days>1-5</days><weeks>1-3</weeks></allowedSlots>
        <allowedRooms sessionRooms="1">
          <room refId="B 101"/>
          <room refId="b102"/>
        </allowedRooms>
        <allowedTeachers sessionTeachers="1">
          <teacher refId="Zoé" nrSessions="2"/>
          <teacher refId="bao" nrSessions="1-3"/>
        </allowedTeachers>
      </part>
    </course>
    <course id="fair">
      <part id="fair" nrSessions="1">
        <classes>
          <class id="everyone"/>
        </classes>
        <allowedSlots sessionLength="6"><dailySlots>28</dailySlots><days>5</days><weeks>3</weeks></allowedSlots>
        <allowedRooms sessionRooms="1-2">
          <room refId="hall"/>
          <room refId="online" mandatory="true"/>
        </allowedRooms>
        <allowedTeachers sessionTeachers="0"/>
      </part>
    </course>
  </courses>
  <students>
    <student id="s1"/>
    <student id="s2"/>
    <student id="s3"/>
  </students>
  <rules>
    <rule>
      <selector generator="(teacher, *)" filters=""/>
      <constraint name="no_overlap" type="hard"/>
    </rule>
    <rule>
      <selector generator="(group, *)" filters=""/>
      <constraint name="no_overlap" type="hard"/>
    </rule>
    <rule>
      <selector generator="(class, *)" filters="part[id='lecture']"/>
      <constraint name="periodic" type="hard"><parameters><parameter name="value">1</parameter><parameter name="unit">week</parameter></parameters></constraint>
    </rule>
    <rule>
      <selector generator="(teacher[id='bao'], *)" filters=""/>
      <constraint name="forbidden_slots" type="hard"><parameters><parameter name="first">0</parameter><parameter name="last">47</parameter><parameter name="first">240</parameter><parameter name="last">335</parameter><parameter name="first">480</parameter><parameter name="last">527</parameter></parameters></constraint>
    </rule>
    <rule>
      <selector generator="(class, {1})" filters="course[id='algo'],part[id='lecture']"/>
      <selector generator="(class, {1})" filters="part[label='practice']"/>
      <constraint name="sequenced" type="hard"/>
    </rule>
    <rule>
      <selector generator="(class, *)" filters="part[label='practice']"/>
      <constraint name="same_rooms" type="soft"/>
    </rule>
    <rule>
      <selector generator="(group[id='red'], *)" filters=""/>
      <constraint name="allowed_slots" type="soft"><parameters><parameter name="first">20</parameter><parameter name="last">24</parameter><parameter name="period">day</parameter></parameters></constraint>
    </rule>
    <rule>
      <selector generator="(part[id='lecture'], *)" filters=""/>
      <constraint name="allowed_grids" type="hard"><parameters><parameter name="weeks">1</parameter><parameter name="days">2-4</parameter><parameter name="dailySlots">17,21,28</parameter><parameter name="weeks">2-3</parameter><parameter name="days">1-4</parameter><parameter name="dailySlots">17,21,28</parameter></parameters></constraint>
    </rule>
    <rule>
      <selector generator="(part, *)" filters=""/>
      <constraint name="forbidden_slots" type="hard"><parameters><parameter name="first">576</parameter><parameter name="last">623</parameter></parameters></constraint>
    </rule>
    <rule>
      <selector generator="(class[id='all'], {1})" filters=""/>
      <constraint name="assign_slot" type="hard"><parameters><parameter name="slot">65</parameter></parameters></constraint>
    </rule>
    <rule>
      <selector generator="(class[id='all'], {1})" filters=""/>
      <constraint name="assign_rooms" type="hard"><parameters><parameter name="rooms">hall</parameter></parameters></constraint>
    </rule>
    <rule>
      <selector generator="(class[id='all'], {1})" filters=""/>
      <constraint name="assign_teachers" type="hard"><parameters><parameter name="teachers">Zoé</parameter></parameters></constraint>
    </rule>
  </rules>
  <solution>
    <groups>
      <group id="red" label="first-year" headCount="3">
        <students><student refId="s1"/><student refId="s2"/><student refId="s3"/></students>
        <classes><class refId="all"/><class refId="a"/><class refId="everyone"/></classes>
      </group>
      <group id="blue" headCount="18">
        <students/>
        <classes><class refId="all"/><class refId="b"/><class refId="everyone"/></classes>
      </group>
    </groups>
  </solution>
</timetabling>
