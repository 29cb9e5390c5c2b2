"""`kszp user add`, `remove` and `list`."""

from argparse import Namespace

from kszp.cli import OK, slow_imports
from kszp.cli.data_folder import add_data_folder, data_folder
from kszp.cli.options import NAME, Commands
from kszp.cli.printing import print_json, say
from kszp.messages.text import tr

_TOOLS = {
    "add": tr("add a user, or change a password"),
    "remove": tr("remove a user"),
    "list": tr("list the users"),
}
_USERS = tr("Users in {}: {}")


def add_to(commands: Commands) -> None:
    about = tr("say who may give commands at the terminal")
    tools = commands.with_tools("user", about)
    for tool, about in _TOOLS.items():
        options = tools.add(tool, about, main)
        add_data_folder(options)
        if tool != "list":
            options.value("name", NAME, tr("the user's name"))


def main(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.cli.passwords import new_password
        from kszp.terminal.users import Users

    users = Users(data_folder(arguments))
    if arguments.tool == "add":
        users.add(arguments.name, new_password())
    elif arguments.tool == "remove":
        users.remove(arguments.name)
    names = sorted(users.read())
    if arguments.json:
        print_json({"users": names})
    else:
        say(_USERS.format(str(users.path), ", ".join(names) or tr("none")))
    return OK
