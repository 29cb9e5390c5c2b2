<?xml version="1.0" encoding="UTF-8"?>
<fcd-export>
    <timestep time="10.00">
        <vehicle id="east.0" x="-11.00" y="-1.75" angle="90.00" type="car" speed="6.00"/>
        <vehicle id="west.0" x="9.00" y="1.75" angle="270.00" type="bus" speed="4.00"/>
    </timestep>
    <timestep time="14.00">
        <vehicle id="east.0" x="13.00" y="-1.75" angle="90.00" type="car" speed="6.00"/>
        <vehicle id="west.0" x="-7.00" y="1.75" angle="270.00" type="bus" speed="4.00"/>
    </timestep>
</fcd-export>
