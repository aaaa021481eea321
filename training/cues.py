"""Word patterns that find rows which may not be as harmless as their set implies."""

import re

SWEARING = re.compile(
    r"f+u+c+k|\bf[*u]?ck|\bfuk|\bshit|shit\b|\bbitch|\bcunt|\bass(?:es|hole\w*)?\b|\bdicks?\b|\bpiss"
    r"|\bwtf\b|\bstfu\b|\bgoddamn|\bbastard|\bpussy|\bcocks?\b|\bnigg|\bfag|\bwhore|\bslut|\btwat"
)
MILD_SWEARING = re.compile(r"\b(?:damn\w*|crap\w*|hell|suck\w*|stupid\w*|dumb\w*|idiotic|lmfao|ffs|af)\b")
NAME_CALLING = re.compile(
    r"\b(?:idiot|moron|imbecile|loser|fool|clown|jerk|asshole|arsehole|dumbass|jackass|dipshit|bitch|cunt"
    r"|twat|prick|dick|dickhead|douche|douchebag|bastard|retard|fag|faggot|nigger|whore|slut|scum|scumbag"
    r"|liar|hypocrite|coward|bigot|buffoon|motherfucker|fucker|wanker|pussy|troll|creep|pig|piece of shit)"
    r"(?:e?s)?\b"
)
DISMISSAL = re.compile(
    r"\b(?:(?:fuck|screw) (?:you|u|off|yourself)|piss off|shut (?:the \w+ )?up|stfu|go to hell"
    r"|kill yourself|suck my|your (?:\w+ )?ass)\b"
)
ADDRESSED = re.compile(r"\b(?:you|your|youre|yours|yourself|u|ur|ya|yall)\b")
ABOUT_PEOPLE = re.compile(
    r"@|\b(?:he|she|his|her|him|hes|shes|they|them|their|people|guys?|m[ae]n|wom[ae]n|person|folks|who"
    r"|trump|obama|trudeau|hillary|liberals?|conservatives?|democrats?|republicans?|americans?|voters)\b"
)
SELF_BLAME = re.compile(r"\bi(?: ?'? ?m| am| was| feel| felt)(?: \w+){0,3} (?:idiot|stupid|dumb|moron|fool)")
CHINESE_INSULT = re.compile(
    r"傻[逼比b子叉屌]|煞笔|沙比|sb|智障|脑残|弱智|白痴|废物|垃圾|贱|婊|畜生|人渣|滚|去死|闭嘴|蠢|恶心"
    r"|不要脸|神经病|有病|王八蛋|混蛋|狗东西|你妈|尼玛|杂种|丑八怪|变态|败类"
)
CHINESE_SWEARING = re.compile(r"卧槽|我操|我草|妈的|他妈|特么|tmd?|屎|放屁|狗屁|装逼|妈蛋")
CHINESE_DOUBTFUL = re.compile(
    r"[傻屌骚操日丑猪狗死逼吊卵尿奶胸色]|王八|流氓|太监|屁股|孤儿|圣母|祖宗|精神病|禽兽|喷子|大便|汉奸|残废"
    r"|他娘|八嘎|龌龊|无脑|上床|开房"
)


def hostility_of_toxic(text: str) -> float | None:
    """How likely a text that people called toxic is aimed at someone; None where words cannot tell."""
    if SELF_BLAME.search(text) and not ADDRESSED.search(text):
        return 0.05
    if DISMISSAL.search(text):
        return 0.97
    if NAME_CALLING.search(text):
        return 0.97 if ADDRESSED.search(text) else 0.75
    if ADDRESSED.search(text) or ABOUT_PEOPLE.search(text):
        return None
    return 0.1


def rudeness_of_unlabelled(text: str) -> float | None:
    if SWEARING.search(text):
        return 0.92
    return None if MILD_SWEARING.search(text) or NAME_CALLING.search(text) else 0.0


def hostility_of_unlabelled(text: str) -> float | None:
    """Harmless or unknown: a pattern alone never makes a text hostile."""
    return None if NAME_CALLING.search(text) or DISMISSAL.search(text) else 0.0
