from lccmaint.cli import main

main(prog_name="lccmaint")
