"""The device's side of Modbus: a request served from tables of addresses."""

from collections.abc import Callable, Mapping

from pymodbus.constants import ExcCodes
from pymodbus.pdu import ExceptionResponse, ModbusPDU
from pymodbus.pdu.bit_message import (
    ReadCoilsResponse,
    ReadDiscreteInputsResponse,
    WriteMultipleCoilsResponse,
    WriteSingleCoilResponse,
)
from pymodbus.pdu.register_message import (
    ReadHoldingRegistersResponse,
    ReadInputRegistersResponse,
    WriteMultipleRegistersResponse,
    WriteSingleRegisterResponse,
)

from kszp_sim.devices.modules import SimulatedModule

READ_COILS, READ_INPUTS, READ_HOLDING, READ_REGISTERS = 1, 2, 3, 4
WRITE_COIL, WRITE_REGISTER, WRITE_COILS = 5, 6, 15


def refuse(request: ModbusPDU, why: int = ExcCodes.ILLEGAL_FUNCTION) -> ModbusPDU:
    return ExceptionResponse(request.function_code, why, request.dev_id)


def read(request: ModbusPDU, table: Mapping[int, int]) -> ModbusPDU:
    function, addresses = (
        request.function_code,
        range(request.address, request.address + request.count),
    )
    try:
        values = [table[address] for address in addresses]
    except KeyError:
        return refuse(request, ExcCodes.ILLEGAL_ADDRESS)
    if function in (READ_COILS, READ_INPUTS):
        bits = ReadCoilsResponse if function == READ_COILS else ReadDiscreteInputsResponse
        return bits(bits=list(map(bool, values)))
    words = ReadHoldingRegistersResponse if function == READ_HOLDING else ReadInputRegistersResponse
    return words(registers=values)


def serve(
    t: float, request: ModbusPDU, module: SimulatedModule, inputs: Callable[[], Mapping[int, bool]]
) -> ModbusPDU:
    function, first = request.function_code, request.address
    module.hear(t)
    if function not in module.functions:
        return refuse(request)
    if function == READ_INPUTS:
        return read(request, inputs())
    if function in (READ_COILS, READ_HOLDING):
        return read(request, module.coils if function == READ_COILS else module.readable_registers)
    to_coils = function in (WRITE_COIL, WRITE_COILS)
    values = request.bits[: request.count or 1] if to_coils else request.registers
    table = module.coils if to_coils else module.registers
    if any(first + n not in table for n in range(len(values))):
        return refuse(request, ExcCodes.ILLEGAL_ADDRESS)
    for address, value in enumerate(values, first):
        if to_coils:
            module.write_coil(t, address, bool(value))
        else:
            module.write_register(address, value)
    if function == WRITE_COIL:
        return WriteSingleCoilResponse(address=first, bits=request.bits)
    if function == WRITE_REGISTER:
        return WriteSingleRegisterResponse(address=first, registers=request.registers)
    done = WriteMultipleCoilsResponse if to_coils else WriteMultipleRegistersResponse
    return done(address=first, count=len(values))
