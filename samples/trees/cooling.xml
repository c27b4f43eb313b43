<?xml version="1.0" encoding="UTF-8"?>
<!-- Two pumps, either of which is enough, cool a machine from one tank. The figures are made up. -->
<opsa-mef>
  <define-fault-tree name="Cooling">
    <define-gate name="NoCooling">
      <label>No water reaches the machine</label>
      <or>
        <gate name="NoSupply"/>
        <and>
          <gate name="TrainADown"/>
          <gate name="TrainBDown"/>
        </and>
      </or>
    </define-gate>
    <define-gate name="NoSupply">
      <label>The pumps draw no water</label>
      <or>
        <basic-event name="StrainerBlocked"/>
        <basic-event name="TankEmpty"/>
      </or>
    </define-gate>
    <define-gate name="TrainADown">
      <label>Train A delivers nothing</label>
      <or>
        <basic-event name="PumpA"/>
        <basic-event name="ValveAStuck"/>
        <gate name="NoPower"/>
      </or>
    </define-gate>
    <define-gate name="TrainBDown">
      <label>Train B delivers nothing</label>
      <or>
        <basic-event name="PumpB"/>
        <basic-event name="ValveBStuck"/>
        <gate name="NoPower"/>
        <house-event name="TrainBIsolated"/>
      </or>
    </define-gate>
    <define-gate name="NoPower">
      <label>The pumps' busbar is dead</label>
      <and>
        <basic-event name="GridLost"/>
        <basic-event name="DieselFails"/>
      </and>
    </define-gate>
    <define-CCF-group name="Pumps" model="beta-factor">
      <label>Pumps of one make, serviced together</label>
      <members>
        <basic-event name="PumpA"/>
        <basic-event name="PumpB"/>
      </members>
      <distribution>
        <exponential>
          <parameter name="PumpFailureRate"/>
          <system-mission-time/>
        </exponential>
      </distribution>
      <factor level="2">
        <float value="0.1"/>
      </factor>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-parameter name="PumpFailureRate" unit="hours-1">
      <float value="3e-5"/>
    </define-parameter>
    <define-house-event name="TrainBIsolated">
      <label>Train B is isolated for maintenance</label>
      <constant value="false"/>
    </define-house-event>
    <define-basic-event name="StrainerBlocked">
      <label>The suction strainer is blocked</label>
      <float value="0.004"/>
    </define-basic-event>
    <define-basic-event name="TankEmpty">
      <label>The tank has run dry</label>
      <float value="0.0005"/>
    </define-basic-event>
    <define-basic-event name="ValveAStuck">
      <label>Check valve A is stuck shut</label>
      <float value="0.01"/>
    </define-basic-event>
    <define-basic-event name="ValveBStuck">
      <label>Check valve B is stuck shut</label>
      <float value="0.008"/>
    </define-basic-event>
    <define-basic-event name="GridLost">
      <label>The grid supply is lost</label>
      <float value="0.05"/>
    </define-basic-event>
    <define-basic-event name="DieselFails">
      <label>The diesel generator does not start</label>
      <float value="0.03"/>
    </define-basic-event>
  </model-data>
</opsa-mef>
