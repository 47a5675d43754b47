"""The commands for the office's mail and the consumers' letters."""

import click

from gateway.cli import output
from gateway.cli.root import Place, main, operator
from gateway.effects.letter_texts import SUBJECTS

__all__ = ()


@main.command()
@click.option("--send", is_flag=True, help="Mail it now. It counts as today's.")
@click.pass_obj
def digest(place: Place, send: bool) -> None:
    """Print the office's summary, in Spanish: what is overdue, due and new."""
    from gateway.mail.digest import daily

    site = place.site()
    if not send:
        click.echo(daily(site).body, nl=False)
        return
    from gateway.mail.post import Post

    if problem := Post(site).send_due(force_digest=True):
        raise click.ClickException(problem.en)
    click.echo(f"Mailed to {', '.join(site.config.mail.recipients)}.")


@main.command("letters")
@click.option("--printed", is_flag=True, help="Then mark them as printed.")
@click.pass_obj
def list_letters(place: Place, printed: bool) -> None:
    """Print the letters to consumers that are waiting, with a form feed after each."""
    from gateway.effects import consumer_letters

    site = place.site()
    waiting = consumer_letters.to_print(site)
    for letter in waiting:
        day = "/".join(reversed(letter["at"][:10].split("-")))
        page = "\n\n".join((letter["addressee"], day, SUBJECTS[letter["news"]], letter["text"]))
        click.echo("\n".join(map(output.plain, page.split("\n"))) + "\n\f", nl=False)
    if printed:
        consumer_letters.note_printed(site, (letter["id"] for letter in waiting), operator())
