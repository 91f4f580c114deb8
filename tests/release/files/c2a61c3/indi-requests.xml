<getProperties version="1.7"/>
<newSwitchVector device="Interline CCD" name="SIMULATION"><oneSwitch name="ENABLE">On</oneSwitch></newSwitchVector>
<newSwitchVector device="Interline CCD" name="CONNECTION"><oneSwitch name="CONNECT">On</oneSwitch></newSwitchVector>
